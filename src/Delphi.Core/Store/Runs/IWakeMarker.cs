using Delphi.Store.Connections;

namespace Delphi.Store.Runs;

/// <summary>Records, outside a tenant's database, that it is about to have work.</summary>
internal interface IWakeMarker
{
    Task MarkAsync(string[] tenants, RetryDeadline deadline);

    /// <summary>What must follow a mark that was written in some other way. It never fails.</summary>
    Task SetAlarmAsync();
}
