using Delphi.Store.Timing;

namespace Delphi.Runtime.Workers;

/// <summary>
/// Decides whether an idle drain waits for more work. Leaving and coming back costs more than a short run does, so it waits if its tenant
/// has twice in a row had new work soon after going idle.
/// </summary>
internal sealed class IdleStay(TimeProvider clock)
{
    private const int ReturnsNeeded = 2;

    private static readonly TimeSpan Soon = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private long? _idleSince;
    private int _quickReturns;

    public void NoteBusy()
    {
        lock (_lock)
        {
            if (_idleSince is { } since)
            {
                (_idleSince, _quickReturns) = (null, clock.GetElapsedTime(since) < Soon ? Math.Min(_quickReturns + 1, ReturnsNeeded) : 0);
            }
        }
    }

    /// <summary>Gives how much longer to wait.</summary>
    public TimeSpan NoteIdle(TimeSpan longest)
    {
        lock (_lock)
        {
            _idleSince ??= clock.GetTimestamp();
            return _quickReturns < ReturnsNeeded ? TimeSpan.Zero : Durations.Min(Soon, longest) - clock.GetElapsedTime(_idleSince.Value);
        }
    }
}
