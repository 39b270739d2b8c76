using System.Diagnostics;
using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>What a drain did. It is the body of the dispatch endpoint's response.</summary>
/// <param name="TenantId">The tenant.</param>
/// <param name="Result">
/// <c>drained</c>; <c>joined</c> if a drain already under way here took the hint; <c>stopped</c> if it ran out of time; or <c>failed</c>.
/// </param>
/// <param name="Attempts">How many attempts it began.</param>
/// <param name="ElapsedMs">How long it took.</param>
internal sealed record DrainSummary(string TenantId, string Result, int Attempts = 0, long ElapsedMs = 0);

/// <summary>Drains one tenant's queue, and then reports to the wake index when the tenant is next due.</summary>
internal sealed class Drainer(
    TenantDirectory tenants,
    WakeIndex index,
    DrainReports reports,
    IDeclarations declarations,
    DrainSyncPolicy sync,
    WorkerTools tools,
    DispatchOptions options,
    TenantOptions tenantOptions,
    IWorkAnnouncer announcer,
    ILogger<Drainer> logger)
{
    private static readonly TimeSpan ReportPatience = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();

    // Each drain, and the way to make it give back what it holds.
    private readonly Dictionary<Task, TaskCompletionSource> _underWay = [];
    private Shift? _host;

    /// <summary>Lets drains run until the host's shift ends, and waits for the last of them.</summary>
    public async Task ServeAsync(Shift host)
    {
        _host = host;
        await Task.Delay(Timeout.Infinite, host.StopClaiming).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await WhenDrainedAsync(CancellationToken.None);
    }

    /// <summary>Waits for the drains that are under way now.</summary>
    /// <param name="giveBack">Makes them cancel what they hold and give it back.</param>
    public async Task WhenDrainedAsync(CancellationToken giveBack)
    {
        List<KeyValuePair<Task, TaskCompletionSource>> drains;
        lock (_lock)
        {
            drains = [.. _underWay];
        }

        await using var recalling = giveBack.Register(() => drains.ForEach(drain => drain.Value.TrySetResult()));
        await Task.WhenAll(drains.Select(drain => drain.Key));
    }

    /// <summary>Finds a tenant to drain. One that cannot be found is put off, so that timers do not keep asking for it.</summary>
    public async Task<Tenant> ResolveAsync(string id)
    {
        tenants.CheckId(id);
        try
        {
            return await tenants.GetAsync(id, CancellationToken.None);
        }
        catch (Exception error) when (error is not DelphiConflictException)
        {
            await PutOffAsync(id, isGone: error is DelphiNotFoundException);
            throw;
        }
    }

    /// <summary>Begins a drain, which nothing that its caller does can cancel. Its task never fails.</summary>
    /// <param name="tenant">The tenant.</param>
    /// <param name="mayAdd">Whether to run beside saturated drains of the tenant, which shows a platform that it should scale out.</param>
    public Task<DrainSummary> Begin(Tenant tenant, bool mayAdd)
    {
        lock (_lock)
        {
            if (_host is not { StopClaiming.IsCancellationRequested: false } host)
            {
                throw new DelphiUnavailableException("This process is not executing runs: it is stopping, or is client-only.");
            }

            var claiming = tenant.Crew.Pairs.Where(pair => pair.IsClaiming).ToList();
            var wantsAnother = mayAdd && claiming.Count < options.MaxDrainsPerTenant && claiming.TrueForAll(pair => pair.IsSaturated);
            if (!wantsAnother && tenant.Crew.TryNudge())
            {
                return Task.FromResult(new DrainSummary(tenant.Id, "joined"));
            }

            // The drain is not part of whichever request hinted it, and its steps must not inherit that trace.
            using var detached = ExecutionContext.SuppressFlow();
            var recall = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var drain = DrainAsync(tenant, host, recall.Task);
            _underWay.Add(drain, recall);
            _ = drain.ContinueWith(Forget, CancellationToken.None, TaskContinuationOptions.None, TaskScheduler.Default);
            return drain;
        }
    }

    private void Forget(Task drain)
    {
        lock (_lock)
        {
            _underWay.Remove(drain);
        }
    }

    private async Task<DrainSummary> DrainAsync(Tenant tenant, Shift host, Task recalled)
    {
        var began = Stopwatch.GetTimestamp();
        using var giveBack = CancellationTokenSource.CreateLinkedTokenSource(host.GiveBack);
        using var stopClaiming = CancellationTokenSource.CreateLinkedTokenSource(host.StopClaiming, giveBack.Token);
        stopClaiming.CancelAfter(options.Budget);
        giveBack.CancelAfter(options.Deadline ?? Timeout.InfiniteTimeSpan);
        var (result, attempts) = ("failed", 0);
        try
        {
            var database = tenant.Store.Database;
            var shift = new Shift(stopClaiming.Token, giveBack.Token)
            {
                Linger = options.Linger,
                PollsRarely = () => database.IsCrowdedOut,
                PassedDeadline = () => host.GiveBack.IsCancellationRequested ? null : options.Deadline,
            };
            var working = tenant.Crew.WorkAsync(tools, shift);
            var watching = StopIfTenantGoesAsync(tenant, working, stopClaiming);
            if (await Task.WhenAny(working, recalled) == recalled)
            {
                await giveBack.CancelAsync();
            }

            await watching;
            var worker = await working;
            (result, attempts) = (stopClaiming.IsCancellationRequested ? "stopped" : "drained", worker.Attempts);

            // One that was stopped before it began anything has nothing to tell, and its tenant stays due.
            await (result == "stopped" && attempts == 0 ? Task.CompletedTask : ReportAsync(tenant, worker, leftIdle: result == "drained"));
        }
        catch (Exception error)
        {
            logger.DrainFailed(error, tenant.Id);
            result = "failed";
            await PutOffAsync(tenant.Id, isGone: false);
        }

        return new(tenant.Id, result, attempts, (long)Stopwatch.GetElapsedTime(began).TotalMilliseconds);
    }

    /// <summary>Returns when the worker has ended, or has been told to stop because its tenant was suspended, removed or moved.</summary>
    private async Task StopIfTenantGoesAsync(Tenant tenant, Task working, CancellationTokenSource stopClaiming)
    {
        var changed = new WakeSignal();
        tenants.Forgotten += OnForgotten;
        try
        {
            // A look-up may hang while the platform is away, and must not keep the drain past its deadline.
            while (!working.IsCompleted && !stopClaiming.IsCancellationRequested)
            {
                var look = LookAsync();
                if (await Task.WhenAny(working, look) == look && !await look)
                {
                    await stopClaiming.CancelAsync();
                }
            }
        }
        finally
        {
            tenants.Forgotten -= OnForgotten;
            changed.Set();
        }

        async Task<bool> LookAsync()
        {
            await changed.WaitAsync(tenantOptions.CacheFor + TimeSpan.FromMilliseconds(100));
            return working.IsCompleted || await StillExistsAsync(tenant);
        }

        void OnForgotten(string id)
        {
            if (id == tenant.Id)
            {
                changed.Set();
            }
        }
    }

    private async Task<bool> StillExistsAsync(Tenant tenant)
    {
        try
        {
            return (await tenants.GetAsync(tenant.Id, CancellationToken.None)).Store.Database == tenant.Store.Database;
        }
        catch (Exception error)
        {
            // The platform being away is no reason to stop.
            return error is not (DelphiNotFoundException or DelphiConflictException);
        }
    }

    private async Task ReportAsync(Tenant tenant, WorkerPair worker, bool leftIdle)
    {
        var patience = new Patience(ReportPatience, CancellationToken.None);
        await sync.TakePartNowAndThenAsync(patience);

        // The place is checked after the version is read: a move before that is seen here, and one after it changes the version.
        if (await index.VersionAsync(tenant.Id, patience) is { } version
            && await tenants.IsStillInPlaceAsync(tenant)
            && await Epochs.EndAsync(tenant.Store, worker.Lacking, tools.Duties, declarations, patience) is { Due: var due } report)
        {
            await reports.WriteAsync(tenant.Id, version, report, patience);

            // The worker leaves without a last look at the schedules, and one may be about to fire. Nor need its last look at the
            // queue have been a full one, so it may have missed work that was slow to commit, and taken that work's hint.
            if ((due.Cron > TimeSpan.Zero && due.Cron <= options.Linger) || (leftIdle && due.Wake <= TimeSpan.Zero))
            {
                announcer.Announce(tenant.Id);
            }
        }
    }

    private async Task PutOffAsync(string tenant, bool isGone)
    {
        try
        {
            var patience = new Patience(TimeSpan.Zero, CancellationToken.None);
            await index.PutOffAsync(tenant, patience);
            await (isGone ? index.DropIfLongGoneAsync(tenant, patience) : Task.CompletedTask);
        }
        catch (Exception)
        {
            // The tenant stays due, which is safe.
        }
    }
}
