using Delphi.Store.Connections;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Store.Connections;

public sealed class TimeEstimateTests
{
    private static readonly DateTime Reading = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly FakeTimeProvider _clock = new();
    private readonly TimeEstimate _time;

    public TimeEstimateTests() => _time = new(_clock);

    [Fact]
    public void It_runs_a_little_slow_and_is_forgotten_after_a_minute()
    {
        Assert.Null(_time.Now);
        _time.Note(Reading);

        _clock.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(9995, (_time.Now - Reading)!.Value.TotalMilliseconds, tolerance: 0.002);

        _clock.Advance(TimeSpan.FromSeconds(50));
        Assert.Null(_time.Now);
    }

    [Fact]
    public void A_reading_that_was_slow_to_arrive_does_not_set_it_back_but_one_after_a_refusal_does()
    {
        _time.Note(Reading);
        _time.Note(Reading.AddSeconds(-1));
        Assert.Equal(Reading, _time.Now);

        _time.NoteRefusal();
        _time.Note(Reading.AddSeconds(-1));
        Assert.Equal(Reading.AddSeconds(-1), _time.Now);
    }

    [Fact]
    public void Three_refusals_in_a_row_stop_the_guessing_for_a_second()
    {
        _time.NoteRefusal();
        _time.NoteRefusal();
        _time.NoteAccepted(Reading);

        Assert.Equal([true, true, false], Enumerable.Range(0, 3).Select(_ => GuessesAfterRefusal()));
        _clock.Advance(TimeSpan.FromSeconds(1));
        Assert.NotNull(_time.Now);

        bool GuessesAfterRefusal()
        {
            _time.NoteRefusal();
            _time.Note(Reading);
            return _time.Now is not null;
        }
    }
}
