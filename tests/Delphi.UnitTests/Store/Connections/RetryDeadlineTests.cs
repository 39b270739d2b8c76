using Delphi.Store.Connections;
using Microsoft.Extensions.Time.Testing;
using Npgsql;

namespace Delphi.UnitTests.Store.Connections;

public sealed class RetryDeadlineTests
{
    private static readonly IOException Outage = new("The connection broke.");

    private readonly FakeTimeProvider _clock = new();

    [Fact]
    public void Pauses_double_from_10_ms_up_to_a_second_and_vary_by_a_quarter()
    {
        var deadline = new RetryDeadline(limit: null, _clock, CancellationToken.None);
        foreach (var pause in (int[])[10, 20, 40, 80, 160, 320, 640, 1000, 1000])
        {
            var waiting = deadline.WaitAsync(Outage, "");

            // A delay is cut to whole milliseconds.
            _clock.Advance(TimeSpan.FromMilliseconds((pause * 0.75) - 1));
            Assert.False(waiting.IsCompleted);
            _clock.Advance(TimeSpan.FromMilliseconds((pause * 0.5) + 1));
            Assert.True(waiting.IsCompleted);
        }
    }

    [Fact]
    public async Task It_gives_up_at_its_limit_and_says_what_that_means()
    {
        var deadline = new RetryDeadline(TimeSpan.FromSeconds(30), _clock, CancellationToken.None);
        _clock.Advance(TimeSpan.FromSeconds(30) - TimeSpan.FromTicks(1));
        _ = deadline.WaitAsync(Outage, "");
        _clock.Advance(TimeSpan.FromTicks(1));

        var error = await Assert.ThrowsAsync<DelphiUnavailableException>(() => deadline.WaitAsync(Outage, "Nothing was changed."));

        Assert.Equal("Postgres is not available: The connection broke. Nothing was changed.", error.Message);
    }

    [Fact]
    public void Failures_that_nobody_hears_of_are_reported_after_a_second()
    {
        var unheard = new RetryDeadline(limit: null, _clock, CancellationToken.None);
        var heard = new RetryDeadline(limit: null, _clock, CancellationToken.None) { OnFailure = _ => { } };
        _ = Task.WhenAll(unheard.WaitAsync(Outage, ""), heard.WaitAsync(Outage, ""));

        _clock.Advance(TimeSpan.FromMilliseconds(999));
        Assert.False(unheard.IsUnreported);
        _clock.Advance(TimeSpan.FromMilliseconds(1));
        Assert.Equal((true, false), (unheard.IsUnreported, heard.IsUnreported));
    }

    [Fact]
    public void Only_the_engine_waits_for_a_refused_login_to_be_put_right()
    {
        var refused = new PostgresException("", "FATAL", "FATAL", PostgresErrorCodes.InvalidPassword);

        Assert.True(new RetryDeadline(limit: null, _clock, CancellationToken.None).ShouldRetry(refused));
        Assert.False(new RetryDeadline(TimeSpan.FromSeconds(30), _clock, CancellationToken.None).ShouldRetry(refused));
    }
}
