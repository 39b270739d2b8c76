using Delphi.Client;
using Delphi.Runtime.Notifications;
using Delphi.Tenancy.Registry;
using Npgsql;

namespace Delphi;

/// <summary>Adds, suspends and removes tenants. Get it from dependency injection in a host that calls <c>AddTenants()</c>.</summary>
public sealed class TenantRegistry
{
    private readonly TenantTable _table;
    private readonly TenantLocator _locator;
    private readonly TenantDirectory _directory;
    private readonly IWorkAnnouncer _announcer;

    internal TenantRegistry(TenantTable table, TenantLocator locator, TenantDirectory directory, IWorkAnnouncer announcer) =>
        (_table, _locator, _directory, _announcer) = (table, locator, directory, announcer);

    /// <summary>Registers a tenant, once its database has been reached. Safe to repeat, also with new credentials for the same database.</summary>
    /// <param name="tenantId">The tenant's id.</param>
    /// <param name="location">Where its database is. By default a new tenant gets a database of its own beside the platform's.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiConflictException">The tenant is registered with another database, whose runs would be left behind.</exception>
    public async Task<TenantDetails> AddAsync(string tenantId, TenantLocation? location = null, CancellationToken cancellationToken = default)
    {
        _directory.CheckId(tenantId);
        while (true)
        {
            var known = await _table.FindAsync(tenantId, cancellationToken);
            if (known is not null && (location is null || location == new TenantLocation()))
            {
                return new(known);
            }

            var row = _locator.Describe(tenantId, location ?? new());
            var database = _locator.Locate(row);
            if (known is not null && NameOf(known) != NameOf(row))
            {
                throw new DelphiConflictException(
                    $"The tenant '{tenantId}' already has the database '{NameOf(known)}'. To move it, remove it and add it again.");
            }

            await ReachAsync(row, database, cancellationToken);

            // Null if somebody else changed the tenant meanwhile.
            if (await _table.PutAsync(row, known, cancellationToken) is { } added)
            {
                return Changed(added, tenantId);
            }
        }
    }

    /// <summary>Reads a tenant.</summary>
    /// <param name="tenantId">The tenant.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<TenantDetails> GetAsync(string tenantId, CancellationToken cancellationToken = default) =>
        new(await _table.FindAsync(_directory.CheckId(tenantId), cancellationToken) ?? throw TenantDirectory.NotFound(tenantId));

    /// <summary>Lists tenants in order of id.</summary>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<Page<TenantDetails>> ListAsync(string? cursor = null, int limit = 100, CancellationToken cancellationToken = default)
    {
        Paging.CheckLimit(limit);
        var rows = await _table.PageAsync(cursor is null ? "" : _directory.CheckId(cursor), limit + 1, cancellationToken);
        var tenants = rows.ConvertAll(row => new TenantDetails(row));
        return tenants.Count > limit ? new(tenants[..limit], tenants[limit - 1].TenantId) : new(tenants, next: null);
    }

    /// <summary>Refuses the tenant's calls and starts none of its steps until it is resumed. Nothing is lost.</summary>
    /// <param name="tenantId">The tenant.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<TenantDetails> SuspendAsync(string tenantId, CancellationToken cancellationToken = default) =>
        Changed(await _table.SetSuspendedAsync(_directory.CheckId(tenantId), suspended: true, cancellationToken), tenantId);

    /// <summary>Lets a suspended tenant go on where it stopped.</summary>
    /// <param name="tenantId">The tenant.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<TenantDetails> ResumeAsync(string tenantId, CancellationToken cancellationToken = default) =>
        Changed(await _table.SetSuspendedAsync(_directory.CheckId(tenantId), suspended: false, cancellationToken), tenantId);

    /// <summary>Forgets a tenant. Its database and runs are left as they are, and adding it again takes them up.</summary>
    /// <param name="tenantId">The tenant.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task RemoveAsync(string tenantId, CancellationToken cancellationToken = default)
    {
        _ = await _table.RemoveAsync(_directory.CheckId(tenantId), cancellationToken) ?? throw TenantDirectory.NotFound(tenantId);
        _directory.Forget(tenantId);
    }

    // Only the name is compared: a server's address may change while its databases stay the same.
    private string? NameOf(TenantRow row) => _locator.Locate(row with { SealedSecrets = null }).Settings.Database;

    private async Task ReachAsync(TenantRow row, PostgresDatabase database, CancellationToken cancellation)
    {
        try
        {
            await _locator.EnsureCreatedAsync(row, cancellation);
            await _directory.DatabaseAt(database).PingAsync(cancellation);
        }
        catch (NpgsqlException error)
        {
            var cause = (error as PostgresException)?.MessageText ?? error.Message;
            throw new DelphiValidationException($"The tenant's database cannot be used: {cause.TrimEnd('.')}.");
        }
    }

    private TenantDetails Changed(TenantRow? row, string id)
    {
        _directory.Forget(id);
        if (row is { Suspended: false })
        {
            _announcer.Announce(id);
        }

        return new(row ?? throw TenantDirectory.NotFound(id));
    }
}
