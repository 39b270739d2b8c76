using Delphi.Runtime.Workers;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Runtime.Workers;

public sealed class IdleStayTests
{
    [Theory]
    [InlineData(new int[0], 0)]
    [InlineData(new[] { 999 }, 0)]
    [InlineData(new[] { 999, 999 }, 700)]
    [InlineData(new[] { 10, 1000, 10 }, 0)]
    [InlineData(new[] { 10, 10, 10, 1000 }, 0)]
    public void A_drain_waits_only_for_a_tenant_that_keeps_coming_back(int[] idleMs, int expectedMs)
    {
        var clock = new FakeTimeProvider();
        var stay = new IdleStay(TimeSpan.FromSeconds(1), returnsNeeded: 2, clock);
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
