namespace Delphi;

/// <summary>Something that a feature does for a tenant from time to time, outside any run.</summary>
internal interface IDuty
{
    /// <summary>Does what is due, and says how long it is until more will be; null if that is not foreseen.</summary>
    Task<TimeSpan?> PerformAsync(TenantStore store, CancellationToken cancellation);

    /// <summary>Asks when an idle tenant must be woken for this duty. Null if the duty can wait until it is woken anyway.</summary>
    Statement? NextDue(string tenant, Action<DateTime?> onDue);

    /// <summary>Is told that the worker is leaving the tenant. Nothing may depend on it, since it is given little time and can fail.</summary>
    Task LeaveAsync(TenantStore store) => Task.CompletedTask;
}

/// <summary>What the code declares for every tenant, such as schedules. A duty brings each tenant up to date with it.</summary>
internal interface IDeclarations
{
    /// <summary>Changes whenever the declarations do; 0 if there are none.</summary>
    long Hash { get; }

    /// <summary>Whose they are. Applications that share a database leave each other's alone.</summary>
    string Application { get; }

    /// <summary>Asks whether a tenant is up to date with them.</summary>
    Statement AreSynced(string tenant, Action<bool> onAnswer);
}

/// <summary>Performs a tenant's duties beside a worker, for as long as the worker stays.</summary>
internal sealed class DutyLoop(TenantStore store, WorkerTools tools, Shift shift)
{
    private static readonly TimeSpan AfterFailure = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan BetweenNudges = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestLeave = TimeSpan.FromSeconds(1);

    private readonly WakeSignal _nudged = new();
    private volatile bool _needsWorker = tools.Duties.Any();

    /// <summary>Whether a duty is under way or near, so that a drain should not leave yet.</summary>
    public bool NeedsWorker => _needsWorker;

    public void Nudge() => _nudged.Set();

    public async Task RunAsync(Action onWorkerFreed, CancellationToken cancellation)
    {
        while (tools.Duties.Any() && !cancellation.IsCancellationRequested)
        {
            var (next, failed) = await PerformAsync(cancellation);
            _needsWorker = next <= shift.Linger;
            onWorkerFreed();

            // A busy tenant is nudged all the time, so nudges are heeded only after a pause.
            var pause = TimeSpan.FromTicks(Math.Min(WaitAfter(next, failed).Ticks, BetweenNudges.Ticks));
            await Task.Delay(pause, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Asked again, since the tenant may have lost its connection meanwhile.
            await _nudged.WaitAsync(WaitAfter(next, failed) - pause, cancellation);
        }

        await Task.WhenAll(tools.Duties.Select(duty => duty.LeaveAsync(store)))
            .WaitAsync(LongestLeave, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private TimeSpan WaitAfter(TimeSpan? next, bool failed)
    {
        var longest = failed ? AfterFailure : shift.PollsRarely() ? tools.Options.MaxPollInterval : tools.Options.MaxPollInterval / 6;
        return next < longest ? TimeSpan.FromMilliseconds(Math.Max(Math.Ceiling(next.Value.TotalMilliseconds), 1)) : longest;
    }

    private async Task<(TimeSpan? Next, bool Failed)> PerformAsync(CancellationToken cancellation)
    {
        (TimeSpan? Next, bool Failed) result = default;
        foreach (var duty in tools.Duties)
        {
            try
            {
                var next = await duty.PerformAsync(store, cancellation);
                result.Next = result.Next is null || next < result.Next ? next : result.Next;
            }
            catch (Exception error)
            {
                result.Failed = true;
                if (!cancellation.IsCancellationRequested)
                {
                    tools.Logger.DutyFailed(error, duty.GetType().Name, store.Tenant);
                }
            }
        }

        return result;
    }
}
