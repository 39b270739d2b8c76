using Delphi.Runtime.Workers;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Runtime.Workers;

public sealed class IdleStayTests
{
    [Theory]
    [InlineData(new int[0], 0)]
    [InlineData(new[] { 999 }, 700)]
    [InlineData(new[] { 1000 }, 0)]
    [InlineData(new[] { 10, 1000, 10 }, 700)]
    [InlineData(new[] { 10, 10, 10, 1000 }, 0)]
    public void A_drain_waits_only_for_a_tenant_that_last_came_back_quickly(int[] idleMs, int expectedMs)
    {
        var clock = new FakeTimeProvider();
        var stay = new IdleStay(TimeSpan.FromSeconds(1), alwaysWaits: false, clock);
        foreach (var gap in idleMs)
        {
            stay.NoteIdle();
            clock.Advance(TimeSpan.FromMilliseconds(gap));
            stay.NoteBusy();
        }

        stay.NoteIdle();
        clock.Advance(TimeSpan.FromMilliseconds(300));

        Assert.Equal(expectedMs, stay.NoteIdle().TotalMilliseconds);
    }
}
