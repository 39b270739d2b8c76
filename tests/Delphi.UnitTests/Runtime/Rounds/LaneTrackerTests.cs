using Delphi.Model.State;
using Delphi.Runtime.Rounds;
using Delphi.Store.Tables;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Runtime.Rounds;

public sealed class LaneTrackerTests
{
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(30);

    private readonly FakeTimeProvider _clock = new();
    private readonly MissingCode _missing;
    private readonly LaneTracker _lanes;

    public LaneTrackerTests() => _lanes = new(Lease, _missing = new(_clock), _clock);

    private DateTime Now => _clock.GetUtcNow().UtcDateTime;

    [Fact]
    public void Full_scans_take_a_fiftieth_of_the_time_and_the_others_start_at_a_floor()
    {
        var floor = Now.AddMilliseconds(-250);
        Assert.True(IsFull(Scan(tookMs: 20)));

        _clock.Advance(TimeSpan.FromMilliseconds(999));
        var partial = Scan(tookMs: 0);

        Assert.DoesNotContain(Lane.Timeouts, partial.Lanes);
        Assert.All(partial.Floors, each => Assert.Equal(floor, each));
        Assert.Equal(TimeSpan.FromMilliseconds(1), _lanes.UntilFullScan);
        _clock.Advance(TimeSpan.FromMilliseconds(1));
        Assert.True(IsFull(Scan(tookMs: 20)));
        Assert.Null(_lanes.UntilFullScan);
    }

    [Fact]
    public void A_full_scan_can_be_asked_for_at_any_time()
    {
        Scan(tookMs: 20);

        _lanes.RequireFullScan();

        Assert.True(_lanes.IsStale);
        Assert.True(IsFull(Scan(tookMs: 20)));
    }

    [Theory]
    [InlineData(600, null)]
    [InlineData(601, 30)]
    public void Leases_are_scanned_once_a_lease_if_full_scans_are_further_apart(int tookMs, int? seconds)
    {
        Scan(tookMs);

        Assert.Equal(seconds, _lanes.Until(Lane.Timeouts)?.TotalSeconds);
    }

    [Fact]
    public void Work_for_missing_code_is_passed_over_for_half_a_minute()
    {
        Assert.Equal((true, false), (_missing.TryAdd(7), _missing.TryAdd(7)));

        _clock.Advance(TimeSpan.FromSeconds(30));
        Assert.Equal([7], Scan(tookMs: 0).MissingCode);
        _clock.Advance(TimeSpan.FromTicks(1));
        Assert.Empty(Scan(tookMs: 0).MissingCode);
    }

    private static bool IsFull(QueueScan scan) =>
        scan.Lanes.SequenceEqual(LaneTracker.Lanes) && scan.Floors.All(floor => floor == DateTime.UnixEpoch);

    private QueueScan Scan(int tookMs)
    {
        var (scan, onResult) = _lanes.PlanScan(Now);
        onResult(new(new DateTime?[scan.Lanes.Length], TimeSpan.FromMilliseconds(tookMs)));
        return scan;
    }
}
