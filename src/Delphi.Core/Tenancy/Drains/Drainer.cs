using Delphi.Client;
using Delphi.Runtime.Workers;
using Delphi.Store.Timing;
using Delphi.Tenancy.Registry;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Drains;

/// <summary>What a drain did. It is the body of the dispatch endpoint's response.</summary>
/// <param name="TenantId">The tenant.</param>
/// <param name="Result">
/// <c>drained</c>; <c>joined</c> if a drain already under way here took the hint; <c>stopped</c> if it ran out of time; <c>failed</c>; or
/// <c>running</c> if a later request has taken over the waiting.
/// </param>
/// <param name="Attempts">How many attempts it began.</param>
/// <param name="ElapsedMs">How long it took.</param>
internal sealed record DrainSummary(string TenantId, string Result, int Attempts = 0, long ElapsedMs = 0);

/// <summary>Drains one tenant's queue, and then reports to the wake index when the tenant is next due.</summary>
internal sealed class Drainer(
    TenantDirectory tenants,
    WorkerFactory workers,
    DrainReporter reporter,
    StandingReporter standing,
    TenantChangeWatcher changes,
    DispatchOptions options,
    ILogger<Drainer> logger) : ILocalDrains
{
    private static readonly TimeSpan LongestIdleStay = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();

    private readonly Dictionary<Task, Drain> _underWay = [];
    private long _begun;
    private WorkerLifetime? _host;
    private int _waiters;

    /// <summary>How many drains it has begun.</summary>
    public long Begun => Volatile.Read(ref _begun);

    /// <summary>Lets drains run until the host's lifetime ends, and waits for the last of them.</summary>
    public async Task ServeAsync(WorkerLifetime host)
    {
        _host = host;
        await Task.Delay(Timeout.Infinite, host.StopClaiming).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await WhenDrainedAsync(CancellationToken.None);
    }

    /// <summary>Waits for the drains that are under way now.</summary>
    /// <param name="giveBack">Makes them cancel what they hold and give it back.</param>
    public Task WhenDrainedAsync(CancellationToken giveBack) => WhenDrainedAsync(_ => true, after: 0, giveBack);

    /// <summary>The same, for those of some tenants that began after <see cref="Begun"/> had a value.</summary>
    public async Task WhenDrainedAsync(Func<string, bool> includes, long after, CancellationToken giveBack)
    {
        List<KeyValuePair<Task, Drain>> drains;
        lock (_lock)
        {
            drains = [.. _underWay.Where(drain => drain.Value.Number > after && includes(drain.Value.Tenant))];
        }

        await using var givingBack = giveBack.Register(() => drains.ForEach(drain => drain.Value.GiveBack.TrySetResult()));
        Interlocked.Increment(ref _waiters);
        await Task.WhenAll(drains.Select(drain => drain.Key));
        Interlocked.Decrement(ref _waiters);
    }

    /// <summary>Finds a tenant to drain. One that cannot be found is postponed, so that timers do not keep asking for it.</summary>
    public async Task<Tenant> ResolveAsync(string id)
    {
        tenants.CheckId(id);
        try
        {
            return await tenants.GetAsync(id, CancellationToken.None);
        }
        catch (Exception error) when (error is not DelphiConflictException)
        {
            await reporter.PostponeAsync(id, error, isGone: error is DelphiNotFoundException);
            throw;
        }
    }

    public WorkerLifetime EnsureServing() => _host is { StopClaiming.IsCancellationRequested: false } host
        ? host
        : throw new DelphiUnavailableException("This process is not executing runs: it is stopping, or is client-only.");

    /// <summary>Begins a drain, which nothing that its caller does can cancel. Its task never fails.</summary>
    /// <param name="tenant">The tenant.</param>
    /// <param name="holdsRequest">
    /// Whether an HTTP request stays open for it. It may then run beside saturated drains of the tenant, and does not wait for work
    /// that is only likely to come.
    /// </param>
    public Task<DrainSummary> Begin(Tenant tenant, bool holdsRequest)
    {
        lock (_lock)
        {
            var host = EnsureServing();
            var claiming = tenant.Workers.Pairs.Where(pair => pair.IsClaiming).ToList();
            var wantsAnother = holdsRequest && claiming.Count < options.MaxDrainsPerTenant && claiming.TrueForAll(pair => pair.IsSaturated);
            if (!wantsAnother && tenant.Workers.TryWake())
            {
                return Task.FromResult(new DrainSummary(tenant.Id, "joined"));
            }

            return Add(tenant, host with { IdleStay = holdsRequest ? null : IdleStayOf(tenant) });
        }
    }

    public void BeginFor(Tenant tenant, Task start)
    {
        lock (_lock)
        {
            if (options is { Hints: HintTransport.Direct, Url: null } && _host is { StopClaiming.IsCancellationRequested: false } host
                && tenant.Workers is { IsClaiming: false, HasLeftWork: false })
            {
                _ = Add(tenant, host with { IdleStay = IdleStayOf(tenant), FirstStart = start });
            }
        }
    }

    private Task<DrainSummary> Add(Tenant tenant, WorkerLifetime host)
    {
        // The drain is not part of whichever request hinted it, and its steps must not inherit that trace.
        using var detached = ExecutionContext.SuppressFlow();
        var giveBackRequest = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var drain = DrainAsync(tenant, host, giveBackRequest.Task);
        _underWay.Add(drain, new(tenant.Id, ++_begun, giveBackRequest));
        _ = drain.ContinueWith(Forget, CancellationToken.None, TaskContinuationOptions.None, TaskScheduler.Default);
        return drain;
    }

    private IdleStay IdleStayOf(Tenant tenant) =>
        tenant.Workers.IdleStay ??= new(Durations.Min(LongestIdleStay, options.Linger), alwaysWaits: false, tenant.Store.Clock);

    private void Forget(Task drain)
    {
        lock (_lock)
        {
            _underWay.Remove(drain);
        }
    }

    private async Task<DrainSummary> DrainAsync(Tenant tenant, WorkerLifetime host, Task giveBackRequested)
    {
        var clock = tenant.Store.Clock;
        var began = clock.GetTimestamp();
        using var giveBack = new LinkedTimeout(options.Deadline ?? Timeout.InfiniteTimeSpan, clock, host.GiveBack);
        using var stopClaiming = new LinkedTimeout(options.Budget, clock, host.StopClaiming, giveBack.Token);
        var (result, attempts) = ("failed", 0);
        try
        {
            var database = tenant.Store.Database;
            var lifetime = host with
            {
                StopClaiming = stopClaiming.Token,
                GiveBack = giveBack.Token,
                Linger = options.Linger,
                PollsRarely = () => database.MustEvictToConnect,

                // A timer function may be waiting for it, and after a wait its report could cost a new connection.
                MayStayIdle = () => Volatile.Read(ref _waiters) == 0 && !database.MustEvictToConnect,
                PassedDeadline = () => host.GiveBack.IsCancellationRequested ? null : options.Deadline,
            };
            var working = tenant.Workers.WorkAsync(workers, lifetime);
            var watching = changes.WatchAsync(tenant, working, stopClaiming);
            _ = standing.KeepReportingAsync(tenant, working);
            if (await Task.WhenAny(working, giveBackRequested) == giveBackRequested)
            {
                await giveBack.CancelAsync();
            }

            await watching;
            var worker = await working;
            (result, attempts) = (stopClaiming.IsCancellationRequested ? "stopped" : "drained", worker.Attempts);

            // One that was stopped before it began anything has nothing to tell, and its tenant stays due.
            if (result == "drained" || attempts > 0)
            {
                await reporter.ReportAsync(tenant, worker.MissingCode, leftIdle: result == "drained");
                await standing.ReportAsync(tenant);
            }

            if (tenant.Store.Shared.Activity.Workers == 0)
            {
                database.MarkConnectionsSpare();
            }
        }
        catch (Exception error)
        {
            logger.DrainFailed(error, tenant.Id);
            result = "failed";

            // A start that fails must not put off the tenant's timers. If it has work, they send a drain of their own.
            await (host.FirstStart is null ? reporter.PostponeAsync(tenant.Id, error) : Task.CompletedTask);
        }

        return new(tenant.Id, result, attempts, (long)clock.GetElapsedTime(began).TotalMilliseconds);
    }

    private sealed record Drain(string Tenant, long Number, TaskCompletionSource GiveBack);
}
