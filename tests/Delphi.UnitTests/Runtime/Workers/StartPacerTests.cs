using Delphi.Runtime.Workers;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Runtime.Workers;

public sealed class StartPacerTests
{
    private readonly FakeTimeProvider _clock = new();
    private readonly StartPacer _pacer;
    private volatile int _room;
    private int _unstored = 200;

    public StartPacerTests() => _pacer = new(() => (_room, _unstored), () => { }, _clock);

    [Theory]
    [InlineData(7, 0, 200)]
    [InlineData(64, 64, 200)]
    [InlineData(64, 0, 7)]
    public void A_few_starts_go_at_once_and_so_do_those_that_have_room_or_only_slow_steps_to_wait_for(int starts, int room, int unstored)
    {
        (_room, _unstored) = (room, unstored);

        Assert.True(_pacer.WaitForRoomAsync(() => starts).AsTask().IsCompletedSuccessfully);
    }

    [Theory]
    [InlineData(64, 1, 0)]
    [InlineData(0, 256, 0)]
    [InlineData(0, 0, 50)]
    public async Task A_flood_waits_for_room_or_its_share_of_the_work_or_50_ms(int room, int stored, int ms)
    {
        var waiting = _pacer.WaitForRoomAsync(() => 64).AsTask();
        Assert.False(waiting.IsCompleted);

        _room = room;
        _clock.Advance(TimeSpan.FromMilliseconds(ms));
        if (stored > 0)
        {
            _pacer.NoteStored(stored);
        }

        await waiting.WaitAsync(TimeSpan.FromSeconds(30));
    }
}
