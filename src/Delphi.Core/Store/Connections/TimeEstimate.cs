namespace Delphi.Store.Connections;

/// <summary>Guesses a database's time from its latest readings, erring on the early side. The database checks each guess that is used.</summary>
internal sealed class TimeEstimate(TimeProvider clock)
{
    // Slower than any sound clock drifts.
    private const double Rate = 0.9995;

    private static readonly TimeSpan ForgetAfter = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan PauseAfterRefusal = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private (DateTime Time, long At)? _reading;
    private long? _refusedAt;

    /// <summary>Null if there is no recent reading, or a guess has just been refused. It never goes back otherwise.</summary>
    public DateTime? Now
    {
        get
        {
            lock (_lock)
            {
                return _refusedAt is { } at && clock.GetElapsedTime(at) < PauseAfterRefusal ? null : At(clock.GetTimestamp());
            }
        }
    }

    public void Note(DateTime reading)
    {
        lock (_lock)
        {
            var now = clock.GetTimestamp();
            _reading = (At(now) is { } guess && guess > reading ? guess : reading, now);
        }
    }

    /// <summary>The database's clock may have been set, or be too far away to guess.</summary>
    public void NoteRefusal()
    {
        lock (_lock)
        {
            (_reading, _refusedAt) = (null, clock.GetTimestamp());
        }
    }

    // In whole microseconds, as Postgres keeps times.
    private DateTime? At(long now) => _reading is var (time, at) && clock.GetElapsedTime(at, now) is var age && age < ForgetAfter
        ? time.AddTicks((long)(age.TotalMicroseconds * Rate) * TimeSpan.TicksPerMicrosecond)
        : null;
}
