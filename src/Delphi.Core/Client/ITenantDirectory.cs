namespace Delphi.Client;

/// <summary>Finds tenants.</summary>
internal interface ITenantDirectory
{
    /// <summary>The tenant that a client is for until it is told otherwise; null where there are many.</summary>
    string? DefaultTenantId { get; }

    /// <exception cref="DelphiNotFoundException">There is no such tenant.</exception>
    ValueTask<Tenant> GetAsync(string id, CancellationToken cancellation);
}
