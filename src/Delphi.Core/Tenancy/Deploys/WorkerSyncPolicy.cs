using Delphi.Client;
using Delphi.Store.Runs;
using Delphi.Store.Timing;

namespace Delphi.Tenancy.Deploys;

/// <summary>For a host with one tenant: its worker syncs when its declarations come into force, and resigns when it stops.</summary>
internal sealed class WorkerSyncPolicy(IDeclarations declarations, LocalWorkerOptions options, Lazy<ITenantDirectory> tenants) : ISyncPolicy
{
    private static readonly TimeSpan MinTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan BetweenChallenges = TimeSpan.FromSeconds(2);

    // Release 1 syncs only as it starts, whoever leads. If that is a rollback, this process will have been stopped by then.
    private static readonly TimeSpan SyncAgainAfter = TimeSpan.FromMinutes(5);

    // A worker that hears no notifications looks six times in its longest poll interval.
    private readonly ElectionTable _election = new(
        "delphi.declarations", "delphi.now()", declarations, Durations.Max(options.MaxPollInterval / 2, MinTimeout));

    private volatile bool _leads;
    private volatile bool _hasSynced;
    private DateTime? _undoneAt;

    public TimeSpan? AskAgainIn => _leads ? null : BetweenChallenges;

    public async Task SyncIfDueAsync(TenantStore store, bool differs, DateTime now, Func<Task> sync, CancellationToken cancellation)
    {
        var result = await _election.TakePartAsync(store.Database, store.Database.ClientDeadline(cancellation));
        _leads = result.Leads();
        _hasSynced &= result == ElectionResult.StillLeads;
        if (result == ElectionResult.Challenged)
        {
            // An idle leader would not look in time.
            (await tenants.Value.GetAsync(store.Tenant, cancellation)).Workers.AnnounceToOthers();
        }

        _undoneAt = differs && _hasSynced ? _undoneAt ?? now : null;
        if (_leads && differs && (!_hasSynced || now - _undoneAt >= SyncAgainAfter))
        {
            await sync();
            _undoneAt = null;
        }

        _hasSynced = _leads;
    }

    public Task LeaveAsync(TenantStore store) =>
        _leads ? _election.ResignAsync(store.Database, store.Database.NoRetries()) : Task.CompletedTask;
}
