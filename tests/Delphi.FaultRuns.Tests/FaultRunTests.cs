using Delphi.FaultRuns.Faults;

namespace Delphi.FaultRuns.Tests;

public sealed class FaultRunTests(ITestOutputHelper output) : FaultRunTest(output)
{
    [Theory]
    [InlineData(nameof(FleetKind.Tenants))]
    [InlineData(nameof(FleetKind.Functions))]
    public Task Nothing_is_lost_or_done_twice_under_every_kind_of_fault(string fleet) =>
        ExpectSoundAsync(Short(Enum.Parse<FleetKind>(fleet)) with { Runs = 400 });

    [Fact]
    public Task Nothing_is_lost_or_done_twice_with_alarms_and_no_timers() => ExpectSoundAsync(
        Short(FleetKind.Alarms) with { Runs = 400, Kinds = [Fault.WorkerKilled, Fault.HintsDropped, Fault.StorageAway, Fault.ConnectionsCut] });

    [Fact]
    public Task Nothing_is_lost_or_done_twice_with_more_busy_databases_than_connections() => ExpectSoundAsync(
        Short(FleetKind.Crowded) with { Kinds = [Fault.WorkerKilled, Fault.ConnectionsCut, Fault.LoginsRefused, Fault.CommitUnanswered] });

    [Fact]
    public Task Nothing_is_lost_or_done_twice_with_many_tenants_in_one_database() => ExpectSoundAsync(
        Short(FleetKind.Shared) with { Kinds = [Fault.WorkerKilled, Fault.WorkerFrozen, Fault.ConnectionsCut, Fault.CommitUnanswered] });

    [Fact]
    public async Task Without_fencing_the_checker_finds_money_moved_twice()
    {
        var report = await RunAsync(
            new(FleetKind.Library, Seed: 1, Runs: 20, Faults: 2) { Workers = 2, Kinds = [Fault.WorkerFrozen], Defect = Defect.Fencing });

        ExpectBroken(report, Guarantee.WritesHappenOnce, Guarantee.BalancesAddUp);
    }

    [Fact]
    public async Task Without_the_wake_index_s_mark_the_checker_finds_a_run_that_will_never_end()
    {
        var report = await RunAsync(
            new(FleetKind.Functions, Seed: 1, Runs: 20, Faults: 1) { Workers = 1, Kinds = [Fault.HintsDropped], Defect = Defect.Mark });

        ExpectBroken(report, Guarantee.WakeIndexIsNeverLate, Guarantee.AcceptedStartsEnd, Guarantee.EverythingWasTried);
    }

    [Fact]
    public async Task The_checker_finds_falsified_records_of_each_feature()
    {
        var report = await RunAsync(
            new(FleetKind.Tenants, Seed: 1, Runs: 120, Faults: 4) { Workers = 1, Kinds = [Fault.TablesAnalyzed], Defect = Defect.Records });

        ExpectBroken(
            report, Guarantee.StreamsAreWhole, Guarantee.BudgetsAreExact, Guarantee.EventsTakeEffectOnce, Guarantee.LabelledStepsRunRemotely,
            Guarantee.RefusedLoginsSpendNoAttempt, Guarantee.OperationsTakeEffect, Guarantee.RequestsAreAnsweredOnce,
            Guarantee.PublishedStateIsRight, Guarantee.CleanUpsHappenOnce, Guarantee.AttributesAreRight, Guarantee.ErrorGroupsAddUp,
            Guarantee.FleetListIsRight, Guarantee.AttemptsAreIntercepted, Guarantee.QuestionsAreAnsweredOnce, Guarantee.PatchesHold);

        // These checks share their guarantee with others.
        string[] complaints =
        [
            "search index does not have", "search=", "attribute=", "what its link gave", "its webhooks", "its alerts", "its folder",
            "its claim's state", "its wait for an objection", "its dispute's result",
        ];
        Assert.All(complaints, text => Assert.Contains(report.Violations, found => found.Detail.Contains(text, StringComparison.Ordinal)));
    }
}
