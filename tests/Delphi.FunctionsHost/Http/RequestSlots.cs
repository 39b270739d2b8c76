using System.Diagnostics.CodeAnalysis;
using System.Threading.RateLimiting;

namespace Delphi.FunctionsHost.Http;

/// <summary>Lets so many requests in at once, and the rest in the order in which they came.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The limiter holds no resource, and requests may be in line after their worker has gone.")]
internal sealed class RequestSlots(int? limit)
{
    private readonly ConcurrencyLimiter _limiter = new(new()
    {
        PermitLimit = limit ?? int.MaxValue,
        QueueLimit = int.MaxValue,
        QueueProcessingOrder = QueueProcessingOrder.OldestFirst,
    });

    public static RequestSlots Unlimited { get; } = new(null);

    public int Waiting => (int)_limiter.GetStatistics()!.CurrentQueuedCount;

    /// <summary>Gives null if the caller leaves, or is cut off, while it waits.</summary>
    public async Task<Slot?> TakeAsync(CancellationToken hangUp, CancellationToken cutoff)
    {
        if (_limiter.AttemptAcquire() is { IsAcquired: true } free)
        {
            return new(free);
        }

        using var gone = CancellationTokenSource.CreateLinkedTokenSource(hangUp, cutoff);
        try
        {
            return new(await _limiter.AcquireAsync(1, gone.Token));
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    public sealed class Slot(RateLimitLease lease) : IDisposable
    {
        private Task _kept = Task.CompletedTask;

        /// <summary>Puts off the release that disposal makes.</summary>
        public void KeepUntil(Task task) => _kept = task;

        public void Dispose() =>
            _kept.ContinueWith(_ => lease.Dispose(), CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
    }
}
