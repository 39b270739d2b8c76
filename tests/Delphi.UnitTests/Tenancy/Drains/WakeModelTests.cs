namespace Delphi.UnitTests.Tenancy.Drains;

public sealed class WakeModelTests
{
    [Fact]
    public void No_interleaving_of_marks_reports_and_crashes_leaves_the_index_later_than_the_queue()
    {
        var (stranding, states, clears) = new WakeModel(WakeFlaw.None).Explore();

        TestContext.Current.TestOutputHelper?.WriteLine($"{states} states");
        Assert.Null(stranding);
        Assert.True(clears, "An index that is never cleared would be safe, and useless.");
    }

    [Theory]
    [InlineData(WakeFlaw.NoVersionCheck)]
    [InlineData(WakeFlaw.NoEpochLock)]
    [InlineData(WakeFlaw.EpochNeverEnds)]
    [InlineData(WakeFlaw.VersionReadAfterLooking)]
    [InlineData(WakeFlaw.MarkAfterCommit)]
    public void Leaving_out_any_rule_strands_work(WakeFlaw flaw)
    {
        var stranding = new WakeModel(flaw).Explore().Stranding;

        Assert.NotNull(stranding);
        TestContext.Current.TestOutputHelper?.WriteLine(stranding);
    }

    [Fact]
    public void No_interleaving_of_alarms_and_crashes_leaves_work_without_an_alarm_that_is_in_time()
    {
        var (stranding, states, fallsSilent) = new AlarmModel(AlarmFlaw.None).Explore();

        TestContext.Current.TestOutputHelper?.WriteLine($"{states} states");
        Assert.Null(stranding);
        Assert.True(fallsSilent, "Alarms that never stop would be safe, and the app would never scale to zero.");
    }

    [Theory]
    [InlineData(AlarmFlaw.AlarmAfterCommit)]
    [InlineData(AlarmFlaw.RecordBeforeSending)]
    [InlineData(AlarmFlaw.TrustsAlarmThatIsOver)]
    [InlineData(AlarmFlaw.TrustsAlarmThatIsLate)]
    [InlineData(AlarmFlaw.LastLookTooEarly)]
    [InlineData(AlarmFlaw.MessageDeletedBeforeNextIsSet)]
    [InlineData(AlarmFlaw.NoNextWhileDue)]
    public void Leaving_out_any_rule_of_alarms_strands_work(AlarmFlaw flaw)
    {
        var stranding = new AlarmModel(flaw).Explore().Stranding;

        Assert.NotNull(stranding);
        TestContext.Current.TestOutputHelper?.WriteLine(stranding);
    }
}
