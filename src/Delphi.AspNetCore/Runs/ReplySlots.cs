using Delphi.Hosting;

namespace Delphi.AspNetCore.Runs;

/// <summary>
/// Finds room for callers who wait for a run's reply. Unlike a viewer, they cannot be answered with what there is. So beyond the slots for
/// waiting, a few may wait briefly in those of ordinary calls, and the rest of a burst takes turns for as long as the line moves.
/// </summary>
/// <param name="slots">The instance's slots.</param>
/// <param name="concurrency">How many there are, if they are limited.</param>
/// <param name="clock">The clock.</param>
internal sealed class ReplySlots(HttpSlots slots, int? concurrency, TimeProvider clock)
{
    /// <summary>The longest wait without a slot for waiting, whether for a turn or for a reply.</summary>
    public static readonly TimeSpan BriefWait = TimeSpan.FromSeconds(5);

    // The line keeps other calls out, so it is sent away once nobody has got in for this long.
    private static readonly TimeSpan Standstill = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private int _brief;
    private int _inLine;
    private long _lastTaken;
    private TaskCompletionSource? _freed;

    // Ordinary calls have a quarter of the slots, and keep one.
    private int MostBrief => Math.Max((concurrency.GetValueOrDefault() / 4) - 1, 1);

    // Until a drain is open, a slot must stay free for the dispatch that brings the replies.
    private int MostInLine => concurrency is { } all && !slots.IsDraining ? all - (all / 2) - MostBrief - 1 : int.MaxValue;

    /// <summary>Null if there is no room.</summary>
    public async Task<Place?> TakeAsync(CancellationToken cancellation)
    {
        var began = clock.GetTimestamp();
        for (Task? freed = null; ; await freed.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing))
        {
            lock (_lock)
            {
                var isNew = freed is null;
                _inLine -= isNew ? 0 : 1;
                cancellation.ThrowIfCancellationRequested();
                if (slots.TryWait() is var slot && (slot is not null || _brief < MostBrief))
                {
                    (_brief, _lastTaken) = (_brief + (slot is null ? 1 : 0), clock.GetTimestamp());
                    return new(this, slot);
                }

                var patience = Standstill - clock.GetElapsedTime(_lastTaken);
                if (patience <= TimeSpan.Zero || clock.GetElapsedTime(began) >= BriefWait || (isNew && _inLine >= MostInLine))
                {
                    return null;
                }

                _inLine++;
                freed = (_freed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task.WaitAsync(patience, clock, cancellation);
            }
        }
    }

    /// <summary>Room for one wait.</summary>
    internal sealed class Place(ReplySlots owner, IDisposable? slot) : IDisposable
    {
        /// <summary>How much of a wait it allows.</summary>
        public TimeSpan Allow(TimeSpan wanted) => slot is null && wanted > BriefWait ? BriefWait : wanted;

        public void Dispose()
        {
            lock (owner._lock)
            {
                slot?.Dispose();
                owner._brief -= slot is null ? 1 : 0;
                owner._freed?.SetResult();
                owner._freed = null;
            }
        }
    }
}
