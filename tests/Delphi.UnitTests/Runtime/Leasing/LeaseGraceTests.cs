using Delphi.Runtime.Leasing;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.UnitTests.Runtime.Leasing;

public sealed class LeaseGraceTests
{
    private readonly FakeTimeProvider _clock = new();

    [Theory]
    [InlineData(2999, 0)]
    [InlineData(3000, 20)]
    public void No_lease_expires_for_a_whole_lease_after_failures_that_lasted_three_renewals(int failingMs, int secondsLeft)
    {
        var grace = new LeaseGrace(TimeSpan.FromSeconds(30), _clock);
        grace.NoteFailure(_clock.GetTimestamp());
        _clock.Advance(TimeSpan.FromMilliseconds(failingMs));
        grace.NoteFailure(_clock.GetTimestamp());

        grace.NoteSuccess();
        _clock.Advance(TimeSpan.FromSeconds(10));

        Assert.Equal(secondsLeft, grace.AfterOutage.TotalSeconds);
    }
}
