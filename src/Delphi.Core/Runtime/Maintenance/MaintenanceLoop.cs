using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Maintenance;

/// <summary>Runs a tenant's maintenance tasks beside a worker, for as long as the worker stays.</summary>
/// <param name="store">The tenant.</param>
/// <param name="tasks">The tasks.</param>
/// <param name="linger">A drain stays for a task that is due within this time.</param>
/// <param name="interval">The longest time between two passes.</param>
/// <param name="logger">Hears of tasks that fail.</param>
internal sealed class MaintenanceLoop(
    TenantStore store, IEnumerable<IMaintenanceTask> tasks, TimeSpan? linger, Func<TimeSpan> interval, ILogger logger)
{
    private static readonly TimeSpan IntervalAfterFailure = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan BetweenWakes = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LeaveTimeout = TimeSpan.FromSeconds(1);

    private readonly WakeSignal _woken = new(store.Clock);
    private volatile bool _needsWorker = tasks.Any();

    /// <summary>Whether a task is under way or near, so that a drain should not leave yet.</summary>
    public bool NeedsWorker => _needsWorker;

    public void Wake() => _woken.Set();

    public async Task RunAsync(Action onPassEnded, CancellationToken cancellation)
    {
        while (tasks.Any() && !cancellation.IsCancellationRequested)
        {
            var (next, failed) = await RunPassAsync(cancellation);
            _needsWorker = next <= linger;
            onPassEnded();

            // A busy tenant is woken all the time, so that is heeded only after a pause.
            var pause = Durations.Min(WaitAfter(next, failed), BetweenWakes);
            await Task.Delay(pause, store.Clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Asked again, since the tenant may have lost its connection meanwhile.
            await _woken.WaitAsync(WaitAfter(next, failed) - pause, cancellation);
        }

        await Task.WhenAll(tasks.Select(task => task.LeaveAsync(store)))
            .WaitAsync(LeaveTimeout, store.Clock, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // A timer that fires a fraction early would find nothing due.
    private static TimeSpan RoundUp(TimeSpan time) => TimeSpan.FromMilliseconds(Math.Max(Math.Ceiling(time.TotalMilliseconds), 1));

    private TimeSpan WaitAfter(TimeSpan? next, bool failed)
    {
        var longest = failed ? IntervalAfterFailure : interval();
        return next < longest ? RoundUp(next.Value) : longest;
    }

    private async Task<(TimeSpan? Next, bool Failed)> RunPassAsync(CancellationToken cancellation)
    {
        (TimeSpan? Next, bool Failed) result = default;
        foreach (var task in tasks)
        {
            try
            {
                if (await task.RunAsync(store, cancellation) is { } next)
                {
                    result.Next = Durations.Min(next, result.Next);
                }
            }
            catch (Exception error)
            {
                result.Failed = true;
                if (!cancellation.IsCancellationRequested)
                {
                    logger.MaintenanceFailed(error, task.GetType().Name, store.Tenant);
                }
            }
        }

        return result;
    }
}
