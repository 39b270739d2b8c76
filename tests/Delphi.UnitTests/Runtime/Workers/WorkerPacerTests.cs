using Delphi.Model.State;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Rounds;
using Delphi.Runtime.Workers;
using Delphi.Store.Runs;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Runtime.Workers;

/// <summary>A worker with the default settings, whose database's clock agrees with its own.</summary>
public sealed class WorkerPacerTests
{
    private static readonly WorkerLifetime Standing = new(default, default);

    private readonly FakeTimeProvider _clock = new();
    private readonly Quarantine _quarantine = new();
    private readonly LaneTracker _lanes;
    private readonly TenantActivity _database;

    public WorkerPacerTests() => (_lanes, _database) = (new(TimeSpan.FromSeconds(30), new(_clock), _clock), new(_clock));

    [Fact]
    public void Polls_slow_down_while_nothing_is_found_and_speed_up_when_something_is()
    {
        var pacer = Create(Standing);
        EndRound(pacer, progressed: true);
        List<double> waits = [];

        for (var poll = 0; poll < 13; poll++)
        {
            var wait = pacer.UntilNextRound(hasRoom: true);
            waits.Add(Math.Round(wait.TotalMilliseconds));
            _clock.Advance(wait);
            EndRound(pacer, progressed: false);
        }

        Assert.Equal([500, 750, 1125, 1688, 2531, 3797, 5695, 8543, 12_814, 19_222, 28_833, 30_000, 30_000], waits);
        EndRound(pacer, progressed: true);
        Assert.Equal(500, pacer.UntilNextRound(hasRoom: true).TotalMilliseconds);
    }

    [Fact]
    public void A_worker_that_hears_announcements_still_polls_once_a_lease()
    {
        var options = new LocalWorkerOptions { Lease = TimeSpan.FromSeconds(10) };
        var pacer = new WorkerPacer(options, Standing with { PollsRarely = () => true }, _lanes, _quarantine, _database, _clock);

        EndRound(pacer, progressed: true);

        Assert.Equal(options.Lease, pacer.UntilNextRound(hasRoom: true));
    }

    [Theory]
    [InlineData(32, 0.5)]
    [InlineData(320, 5)]
    [InlineData(10_000, 30)]
    public void The_more_workers_a_database_has_the_more_seldom_each_polls(int workers, double seconds)
    {
        var pacer = Create(Standing);
        _database.CountWorkers(workers);

        EndRound(pacer, progressed: true);

        Assert.Equal(seconds, pacer.UntilNextRound(hasRoom: true).TotalSeconds);
    }

    [Fact]
    public void A_drain_that_a_start_began_first_polls_one_interval_after_that_start_however_many_workers_there_are()
    {
        var start = new TaskCompletionSource();
        var pacer = Create(Standing with { FirstStart = start.Task });
        _database.CountWorkers(10_000);
        _lanes.IsStale = false;
        _clock.Advance(TimeSpan.FromSeconds(3));
        start.SetResult();

        Assert.Equal(500, pacer.UntilNextRound(hasRoom: true).TotalMilliseconds);
        _clock.Advance(TimeSpan.FromMilliseconds(500));
        Assert.Equal(TimeSpan.Zero, pacer.UntilNextRound(hasRoom: true));
    }

    [Fact]
    public void Rounds_that_get_nowhere_pause_for_longer_each_time()
    {
        var pacer = Create(Standing);

        var pauses = Enumerable.Range(0, 9).Select(round => pacer.AfterRound(progressed: round == 8).TotalMilliseconds);

        Assert.Equal([1, 2, 4, 8, 16, 32, 64, 64, 0], pauses);
    }

    [Theory]
    [InlineData(nameof(Lane.Timers), false, 120)]
    [InlineData(nameof(Lane.Normal), true, 120)]
    [InlineData(nameof(Lane.Normal), false, 1000)]
    [InlineData(nameof(Lane.Recovered), true, 200)]
    public void The_next_round_is_when_due_work_could_be_taken(string lane, bool hasRoom, int expectedMs)
    {
        var pacer = Create(Standing with { PollsRarely = () => true });
        _quarantine.TryEnter(Lane.Suspect);

        EndRound(pacer, progressed: true, (Enum.Parse<Lane>(lane), 120));

        Assert.Equal(expectedMs, pacer.UntilNextRound(hasRoom).TotalMilliseconds);
    }

    [Theory]
    [InlineData(5000, false)]
    [InlineData(5001, true)]
    public void A_drain_stays_for_what_is_due_within_its_linger(int dueInMs, bool mayLeave)
    {
        var (drain, standing) = (Create(Standing with { Linger = TimeSpan.FromSeconds(5) }), Create(Standing));
        Assert.False(drain.MayLeave());

        EndRound(drain, progressed: true, (Lane.Timers, dueInMs));

        Assert.Equal((mayLeave, false), (drain.MayLeave(), drain.ShouldHandOver()));
        Assert.Equal((false, true), (standing.MayLeave(), standing.ShouldHandOver()));
    }

    [Fact]
    public void Work_counts_as_skipped_once_it_has_been_due_for_25_ms_with_room_for_it()
    {
        var pacer = Create(Standing);
        EndRound(pacer, progressed: false, (Lane.Normal, -25));
        Assert.False(pacer.IsSkippingWork(hasRoom: true));

        _clock.Advance(TimeSpan.FromTicks(1));

        Assert.Equal((true, false), (pacer.IsSkippingWork(hasRoom: true), pacer.IsSkippingWork(hasRoom: false)));
    }

    private WorkerPacer Create(WorkerLifetime lifetime) => new(new(), lifetime, _lanes, _quarantine, _database, _clock);

    private void EndRound(WorkerPacer pacer, bool progressed, (Lane Lane, int InMs)? due = null)
    {
        var now = _clock.GetUtcNow().UtcDateTime;
        var (scan, onResult) = _lanes.PlanScan(now);
        onResult(new([.. scan.Lanes.Select(lane => lane == due?.Lane ? now.AddMilliseconds(due.Value.InMs) : (DateTime?)null)], TimeSpan.Zero));
        pacer.AfterRound(progressed);
    }
}
