using System.Diagnostics;

namespace Delphi;

/// <summary>Paces the retries of one operation while Postgres is away, and says when to give up.</summary>
/// <param name="limit">How long to go on; null for ever.</param>
/// <param name="cancellation">Ends the waiting, but never a statement under way.</param>
/// <param name="onFailure">Hears of each failure that will be retried.</param>
internal sealed class Patience(TimeSpan? limit, CancellationToken cancellation, Action<Exception>? onFailure = null)
{
    private static readonly Backoff Pace = Backoff.Exponential(TimeSpan.FromMilliseconds(10), maxDelay: TimeSpan.FromSeconds(1));

    private readonly long _began = Stopwatch.GetTimestamp();
    private int _failures;

    public CancellationToken Cancellation => cancellation;

    /// <summary>False for work that others queue behind, which must not wait for a transaction of the user's.</summary>
    public bool WaitsWhenBlocked { get; set; } = true;

    /// <summary>How long a wait for a free connection may last. Never so short that a busy moment looks like an outage.</summary>
    public TimeSpan ConnectionWait =>
        limit is { } time ? TimeSpan.FromTicks(Math.Max(time.Ticks, 15 * TimeSpan.TicksPerSecond)) : Timeout.InfiniteTimeSpan;

    /// <summary>Whether it has been failing for more than a moment, and nobody has been told.</summary>
    public bool IsUnreported => onFailure is null && _failures > 0 && Stopwatch.GetElapsedTime(_began) >= TimeSpan.FromSeconds(1);

    /// <summary>A caller is told at once of what will not pass by itself. The engine has nobody to tell, and must not blame a step.</summary>
    public bool WaitsOut(Exception error) => limit is null ? error.IsOutage() : error.IsTransient();

    public Task WaitAsync(Exception failure, string consequence)
    {
        if (Stopwatch.GetElapsedTime(_began) >= limit)
        {
            throw new DelphiUnavailableException($"Postgres is not available: {failure.Message.TrimEnd('.')}. {consequence}", failure);
        }

        onFailure?.Invoke(failure);
        return Task.Delay(Pace.Before(++_failures, Random.Shared.NextDouble()), cancellation);
    }
}
