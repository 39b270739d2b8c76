using Delphi.Store.Sql;
using Delphi.Store.Timing;

namespace Delphi.Store.Connections;

/// <summary>Paces the retries of one operation while Postgres is away, and says when to give up.</summary>
/// <param name="limit">How long to go on; null for ever.</param>
/// <param name="clock">The clock.</param>
/// <param name="cancellation">Ends the waiting, but never a statement under way.</param>
internal sealed class RetryDeadline(TimeSpan? limit, TimeProvider clock, CancellationToken cancellation)
{
    private static readonly Backoff Backoff = Backoff.Exponential(TimeSpan.FromMilliseconds(10), maxDelay: TimeSpan.FromSeconds(1));

    // Any shorter, and a busy moment would look like an outage.
    private static readonly TimeSpan MinConnectionWait = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan ReportAfter = TimeSpan.FromSeconds(1);

    private readonly long _began = clock.GetTimestamp();
    private int _failures;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Hears of each failure that will be retried.</summary>
    public Action<Exception>? OnFailure { get; init; }

    /// <summary>False for work that others queue behind, which must not wait for a transaction of the user's.</summary>
    public bool WaitsWhenBlocked { get; set; } = true;

    /// <summary>How long a wait for a free connection may last.</summary>
    public TimeSpan ConnectionWait => limit is { } time ? Durations.Max(time, MinConnectionWait) : Timeout.InfiniteTimeSpan;

    /// <summary>Whether it has been failing for more than a moment, and nobody has been told.</summary>
    public bool IsUnreported => OnFailure is null && _failures > 0 && clock.GetElapsedTime(_began) >= ReportAfter;

    /// <summary>A caller is told at once of what will not pass by itself. The engine has nobody to tell, and must not blame a step.</summary>
    public bool ShouldRetry(Exception error) => limit is null ? error.IsOutage() : error.IsTransient();

    /// <exception cref="DelphiUnavailableException">The deadline has passed.</exception>
    public Task WaitAsync(Exception failure, string consequence)
    {
        if (clock.GetElapsedTime(_began) >= limit)
        {
            throw new DelphiUnavailableException($"Postgres is not available: {failure.Message.TrimEnd('.')}. {consequence}", failure);
        }

        OnFailure?.Invoke(failure);
        return Task.Delay(Backoff.Before(++_failures, Random.Shared.NextDouble()), clock, cancellation);
    }
}
