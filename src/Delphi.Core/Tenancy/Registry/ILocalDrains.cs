using Delphi.Client;

namespace Delphi.Tenancy.Registry;

/// <summary>Lets a start begin the drain that its hint would have begun, so that it can claim its first steps for it.</summary>
internal interface ILocalDrains
{
    /// <summary>Does nothing unless this process drains its tenants itself. The drain stays at least until the start has ended.</summary>
    void BeginFor(Tenant tenant, Task start);
}
