using Delphi.Tenancy.Registry;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Sweeps;

/// <summary>Gives the tenants of a user's own resolver their rows in the wake index. The registry does so itself as it adds one.</summary>
internal sealed class TenantEnrolment(
    PlatformDatabase platform, ITenantResolver resolver, TenantDirectory directory, TenantOptions options, ILogger<TenantEnrolment> logger)
{
    private const int BatchSize = 1000;

    public async Task EnrolIfDueAsync(CancellationToken cancellation)
    {
        if (resolver is TenantTable || !await TakeTurnAsync(cancellation))
        {
            return;
        }

        // As a recheck, so that a long list of new tenants does not go ahead of work that is due.
        await foreach (var tenants in resolver.ListAsync(cancellation).Where(IsUsable).Chunk(BatchSize).WithCancellation(cancellation))
        {
            await platform.Database.ExecuteAsync(
                """
                INSERT INTO delphi.wake_index (tenant, recheck_at)
                SELECT tenant, delphi.platform_now() FROM unnest($1) tenant ORDER BY tenant ON CONFLICT DO NOTHING
                """,
                [tenants],
                cancellation);
        }
    }

    private bool IsUsable(string tenant)
    {
        try
        {
            directory.CheckId(tenant);
            return true;
        }
        catch (Exception error) when (error is DelphiException or ArgumentException)
        {
            logger.ListedBadly(error.Message);
            return false;
        }
    }

    // The time is kept in the database, since no two ticks need share a process.
    private async Task<bool> TakeTurnAsync(CancellationToken cancellation) => (await platform.Database.QueryAsync(
        """
        INSERT INTO delphi.chores AS c (name, done_at) VALUES ('list_tenants', delphi.platform_now())
        ON CONFLICT (name) DO UPDATE SET done_at = excluded.done_at WHERE c.done_at + $1 <= excluded.done_at
        RETURNING name
        """,
        [options.ListEvery],
        _ => true,
        cancellation)).Count > 0;
}
