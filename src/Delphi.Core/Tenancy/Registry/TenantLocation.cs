using Delphi.Tenancy.Registry;

namespace Delphi;

/// <summary>Where a tenant's database is. Set at most one property; with none, a new database is made beside the platform's.</summary>
public sealed record TenantLocation
{
    /// <summary>A database on the platform's server, which is created if it is missing. Several tenants may share one.</summary>
    public string? Database { get; init; }

    /// <summary>The name of an entry in the app's <c>ConnectionStrings</c>, which keeps its password out of Delphi altogether.</summary>
    public string? ConnectionName { get; init; }

    /// <summary>An existing database anywhere. A password in it is stored encrypted, and never returned.</summary>
    public string? ConnectionString { get; init; }

    /// <inheritdoc/>
    public override string ToString() => Database ?? ConnectionName ?? (ConnectionString is null ? "a new database" : "a connection string");
}

/// <summary>A tenant in the registry.</summary>
public sealed class TenantDetails
{
    internal TenantDetails(TenantRow row) =>
        (TenantId, Database, ConnectionName, ConnectionString, Suspended, CreatedAt) =
        (row.Id, row.Database, row.ConnectionName, row.ConnectionString, row.Suspended, row.CreatedAt);

    /// <summary>The tenant's id.</summary>
    public string TenantId { get; }

    /// <summary>Its database, if that is on the platform's server.</summary>
    public string? Database { get; }

    /// <summary>Its entry in the app's <c>ConnectionStrings</c>, if it has one.</summary>
    public string? ConnectionName { get; }

    /// <summary>Its own connection string, if it has one, without any password.</summary>
    public string? ConnectionString { get; }

    /// <summary>Whether it is suspended.</summary>
    public bool Suspended { get; }

    /// <summary>When it was registered.</summary>
    public DateTimeOffset CreatedAt { get; }
}
