using Delphi.Store.Pool;
using Microsoft.Extensions.Time.Testing;
using Npgsql;

namespace Delphi.UnitTests.Store.Pool;

/// <summary>A pool of four slots with the usual policy: a grace of 100 ms, and a time slice of 1 s. No connection is ever opened.</summary>
public sealed class EvictionTests : IDisposable
{
    private const int Size = 4;

    private readonly FakeTimeProvider _clock = new();
    private readonly NpgsqlDataSource[] _databases = [.. Enumerable.Range(0, 6).Select(_ => NpgsqlDataSource.Create("Host=localhost"))];
    private readonly EvictionPolicy _policy;
    private readonly SlotTable _slots;

    public EvictionTests() => _slots = new(Size, _policy = new(Size, _clock), _clock);

    public void Dispose() => Array.ForEach(_databases, database => database.Dispose());

    [Fact]
    public void A_newcomer_takes_the_slot_that_has_been_idle_longest_once_its_grace_is_over()
    {
        Fill(0, 1, 2, 3);
        Use(0);

        Advance(99);
        Assert.Null(Take(4));
        Advance(1);
        Assert.NotNull(Take(4));
        Assert.Equal([0, 2, 3, 4], Holders());
    }

    [Fact]
    public void A_database_that_never_pauses_gives_way_when_its_time_slice_ends()
    {
        int[] busy = [0, 1, 2, 3];
        Fill(busy);
        for (var elapsed = 0; elapsed < 1000; elapsed += 50)
        {
            Assert.Null(Take(4));
            Advance(50);
            Array.ForEach(busy, Use);
        }

        Assert.NotNull(Take(4));
        Assert.Equal([1, 2, 3, 4], Holders());
    }

    [Fact]
    public void A_database_waits_for_its_own_slot_until_that_has_been_out_for_half_a_time_slice()
    {
        Fill(0, 1, 2, 3);
        Take(0);

        Advance(499);
        Assert.Null(Take(0));
        Advance(1);
        Assert.NotNull(Take(0));
        Assert.Equal([0, 2, 3], Holders());
    }

    [Fact]
    public void A_second_slot_goes_at_once_to_a_database_without_any_but_not_to_one_that_would_then_have_more()
    {
        Fill(0, 0, 1, 2);
        Take(1);

        Assert.Null(Take(1));
        Assert.NotNull(Take(3));
        Assert.Equal([0, 1, 2, 3], Holders());
    }

    [Fact]
    public void The_platform_loses_its_slot_only_after_leaving_it_unused_for_a_whole_time_slice()
    {
        _policy.Platform = _databases[0];
        Fill(0, 1, 2, 3);
        Array.ForEach([1, 2, 3], database => Take(database));

        Advance(999);
        Assert.Null(Take(4));
        Advance(1);
        Assert.NotNull(Take(4));
    }

    [Fact]
    public void Critical_work_preempts_only_for_a_database_below_its_share_unless_it_cannot_wait_at_all()
    {
        Fill(0, 1, 2, 3);

        Assert.NotNull(Take(4, Preemption.IfBelowShare));
        Assert.Null(Take(4, Preemption.IfBelowShare));
        Assert.NotNull(Take(4, Preemption.Always));
        Assert.Equal([2, 3, 4], Holders());
    }

    [Theory]
    [InlineData(10, 100)]
    [InlineData(100, 200)]
    [InlineData(5000, 500)]
    public void The_times_follow_what_connecting_costs(int connectMs, int graceMs)
    {
        for (var connections = 0; connections < 60; connections++)
        {
            _policy.NoteConnect(TimeSpan.FromMilliseconds(connectMs));
        }

        Assert.Equal(graceMs, _policy.IdleGrace.TotalMilliseconds, tolerance: 0.01);
        Assert.Equal(10 * graceMs, _policy.TimeSlice.TotalMilliseconds, tolerance: 0.1);
    }

    [Fact]
    public async Task A_waiting_request_is_served_when_time_alone_has_made_a_slot_evictable()
    {
        using var queue = new SlotQueue(Size, _policy, keepsIdle: true, _clock);
        foreach (var database in _databases[..Size])
        {
            queue.TryReturn(await TakeAsync(database), ConnectionPurpose.General);
        }

        var waiting = queue.AdmitAsync(_databases[Size], CancellationToken.None);
        Advance(99);
        Assert.True(queue.MustEvictToConnect(_databases[Size]));
        Advance(21);

        Assert.True(waiting.IsCompletedSuccessfully);
        Assert.True(queue.MustEvictToConnect(_databases[0]));

        Task<ConnectionSlot> TakeAsync(NpgsqlDataSource database) =>
            queue.TakeAsync(database, ConnectionPurpose.General, Timeout.InfiniteTimeSpan, CancellationToken.None);
    }

    private ConnectionSlot? Take(int database, Preemption preemption = Preemption.Never) =>
        _slots.TryTake(new(_databases[database], ConnectionPurpose.General, preemption));

    private void Fill(params int[] databases) => Array.ForEach(Array.ConvertAll(databases, database => Take(database)!), _slots.MarkIdle);

    private void Use(int database) => _slots.MarkIdle(Take(database)!);

    private void Advance(int milliseconds) => _clock.Advance(TimeSpan.FromMilliseconds(milliseconds));

    private IEnumerable<int> Holders() => Enumerable.Range(0, _databases.Length).Where(database => _slots.HasSlot(_databases[database]));
}
