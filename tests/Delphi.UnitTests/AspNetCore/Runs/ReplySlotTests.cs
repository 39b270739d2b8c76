using Delphi.AspNetCore.Runs;
using Delphi.Hosting;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.AspNetCore.Runs;

public sealed class ReplySlotTests
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    private readonly FakeTimeProvider _clock = new();

    [Theory]
    [InlineData(1, 0, 1, 0)]
    [InlineData(4, 2, 1, 0)]
    [InlineData(16, 8, 3, 4)]
    public async Task A_burst_leaves_a_slot_for_its_dispatch_and_its_line_is_refused_once_it_stands_still(int slots, int full, int brief, int inLine)
    {
        var room = new ReplySlots(new(new() { Concurrency = slots }), slots, _clock);
        var burst = Enumerable.Range(0, 50).Select(_ => room.TakeAsync(default)).ToList();
        Assert.Equal(inLine, burst.Count(each => !each.IsCompleted));

        _clock.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(
            [.. Enumerable.Repeat(Minute, full), .. Enumerable.Repeat(ReplySlots.BriefWait, brief)],
            (await Task.WhenAll(burst)).OfType<ReplySlots.Place>().Select(place => place.Allow(Minute)));
    }

    [Fact]
    public async Task Beside_a_drain_a_whole_burst_takes_turns()
    {
        var (slots, drain) = (new HttpSlots(new() { Concurrency = 4 }), new TaskCompletionSource());
        var (room, held) = (new ReplySlots(slots, 4, _clock), slots.HoldAsync(drain.Task));
        var burst = Enumerable.Range(0, 50).Select(_ => room.TakeAsync(default)).ToList();

        while (burst.Count > 0)
        {
            var next = await Task.WhenAny(burst);
            burst.Remove(next);
            Assert.IsType<ReplySlots.Place>(await next).Dispose();
        }

        drain.SetResult();
        await held;
    }
}
