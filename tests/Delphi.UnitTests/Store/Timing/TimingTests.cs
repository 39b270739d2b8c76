using Delphi.Store.Timing;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Store.Timing;

public sealed class TimingTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Tick = TimeSpan.FromTicks(1);

    private readonly FakeTimeProvider _clock = new();

    [Fact]
    public void A_throttle_passes_one_caller_in_each_interval()
    {
        var (throttle, passed) = (new Throttle(Second, _clock), 0);

        Parallel.For(0, 100, _ => Interlocked.Add(ref passed, throttle.TryPass() ? 1 : 0));
        _clock.Advance(Second - Tick);

        Assert.Equal((1, false), (passed, throttle.TryPass()));
        _clock.Advance(Tick);
        Assert.True(throttle.TryPass());
    }

    [Fact]
    public void A_closed_throttle_opens_an_interval_after_it_was_last_closed()
    {
        var throttle = Throttle.Closed(Second, _clock);
        _clock.Advance(Second / 2);
        throttle.Close();
        _clock.Advance(Second - Tick);

        Assert.False(throttle.IsOpen);
        _clock.Advance(Tick);
        Assert.True(throttle.IsOpen);
    }

    [Fact]
    public void A_linked_timeout_ends_by_its_clock_or_by_any_link()
    {
        using var link = new CancellationTokenSource();
        using var timed = new LinkedTimeout(Second, _clock, CancellationToken.None);
        using var linked = new LinkedTimeout(Timeout.InfiniteTimeSpan, _clock, CancellationToken.None, link.Token);
        new LinkedTimeout(Second, _clock, link.Token).Dispose();

        _clock.Advance(Second - Tick);
        Assert.False(timed.IsCancellationRequested);
        _clock.Advance(Tick);
        Assert.Equal((true, false), (timed.IsCancellationRequested, linked.IsCancellationRequested));
        link.Cancel();

        Assert.True(linked.IsCancellationRequested);
        using var late = new LinkedTimeout(Second, _clock, link.Token);
        Assert.True(late.IsCancellationRequested);
    }
}
