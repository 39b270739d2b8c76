namespace Delphi.Runtime.Workers;

/// <summary>Decides whether an idle worker waits for more work, since leaving and coming back costs more than a short run does.</summary>
/// <param name="length">How long it waits.</param>
/// <param name="returnsNeeded">It waits only once new work has come within that time, this many times in a row.</param>
/// <param name="clock">The clock.</param>
internal sealed class IdleStay(TimeSpan length, int returnsNeeded, TimeProvider clock)
{
    private readonly Lock _lock = new();
    private long? _idleSince;
    private int _quickReturns;

    public void NoteBusy()
    {
        lock (_lock)
        {
            if (_idleSince is { } since)
            {
                (_idleSince, _quickReturns) = (null, clock.GetElapsedTime(since) < length ? Math.Min(_quickReturns + 1, returnsNeeded) : 0);
            }
        }
    }

    /// <summary>Gives how much longer to wait.</summary>
    public TimeSpan NoteIdle()
    {
        lock (_lock)
        {
            _idleSince ??= clock.GetTimestamp();
            return _quickReturns < returnsNeeded ? TimeSpan.Zero : length - clock.GetElapsedTime(_idleSince.Value);
        }
    }
}
