namespace Delphi.Store.Connections;

/// <summary>Guesses a database's time from its latest readings, erring on the early side. The database checks each guess that is used.</summary>
internal sealed class TimeEstimate(TimeProvider clock)
{
    // Slower than any sound clock drifts.
    private const double Rate = 0.9995;
    private const int RefusalsBeforePause = 3;

    private static readonly TimeSpan ForgetAfter = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private (DateTime Time, long At)? _reading;
    private long? _pausedAt;
    private int _refusals;

    /// <summary>Null if there is no recent reading, or guesses keep being refused. Only a refusal makes it go back.</summary>
    public DateTime? Now
    {
        get
        {
            lock (_lock)
            {
                return _pausedAt is { } at && clock.GetElapsedTime(at) < Pause ? null : At(clock.GetTimestamp());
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

    public void NoteAccepted(DateTime reading)
    {
        lock (_lock)
        {
            _refusals = 0;
            Note(reading);
        }
    }

    /// <summary>The database's clock may have been set. If this goes on, it is too far away to guess, and each guess wastes a round trip.</summary>
    public void NoteRefusal()
    {
        lock (_lock)
        {
            _refusals = Math.Min(_refusals + 1, RefusalsBeforePause);
            (_reading, _pausedAt) = (null, _refusals == RefusalsBeforePause ? clock.GetTimestamp() : null);
        }
    }

    // In whole microseconds, as Postgres keeps times.
    private DateTime? At(long now) => _reading is var (time, at) && clock.GetElapsedTime(at, now) is var age && age < ForgetAfter
        ? time.AddTicks((long)(age.TotalMicroseconds * Rate) * TimeSpan.TicksPerMicrosecond)
        : null;
}
