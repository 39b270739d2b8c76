namespace Delphi.Runtime.Workers;

/// <summary>Decides whether an idle worker waits for more work, since leaving and coming back costs more than a short run does.</summary>
/// <param name="length">How long it waits.</param>
/// <param name="alwaysWaits">Otherwise it waits only if new work came within that time when it was last idle.</param>
/// <param name="clock">The clock.</param>
internal sealed class IdleStay(TimeSpan length, bool alwaysWaits, TimeProvider clock)
{
    private readonly Lock _lock = new();
    private long? _idleSince;
    private bool _returnedQuickly;

    public void NoteBusy()
    {
        lock (_lock)
        {
            if (_idleSince is { } since)
            {
                (_idleSince, _returnedQuickly) = (null, clock.GetElapsedTime(since) < length);
            }
        }
    }

    /// <summary>Gives how much longer to wait.</summary>
    public TimeSpan NoteIdle()
    {
        lock (_lock)
        {
            _idleSince ??= clock.GetTimestamp();
            return alwaysWaits || _returnedQuickly ? length - clock.GetElapsedTime(_idleSince.Value) : TimeSpan.Zero;
        }
    }
}
