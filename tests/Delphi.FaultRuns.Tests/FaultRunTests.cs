using Delphi.FunctionsHost;

namespace Delphi.FaultRuns.Tests;

/// <summary>A run also has a violation for each thing that it was meant to try and never did.</summary>
public sealed class FaultRunTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(nameof(FleetKind.Tenants))]
    [InlineData(nameof(FleetKind.Functions))]
    public Task Nothing_is_lost_or_done_twice_under_every_kind_of_fault(string fleet) => ExpectSoundAsync(Short(Enum.Parse<FleetKind>(fleet)));

    [Fact]
    public Task Nothing_is_lost_or_done_twice_with_more_busy_databases_than_connections() => ExpectSoundAsync(
        Short(FleetKind.Crowded) with { Kinds = [Fault.WorkerKilled, Fault.ConnectionsCut, Fault.LoginsRefused, Fault.CommitUnanswered] });

    [Fact]
    public Task Nothing_is_lost_or_done_twice_while_a_fleet_is_upgraded_from_release_1() => ExpectSoundAsync(
        Short(FleetKind.Upgrade) with { Kinds = [Fault.WorkerKilled, Fault.WorkerFrozen, Fault.CommitUnanswered, Fault.TablesAnalyzed] });

    [Fact]
    public async Task Without_fencing_the_checker_finds_money_moved_twice()
    {
        var report = await RunAsync(
            new(FleetKind.Library, Seed: 1, Runs: 20, Faults: 2) { Workers = 2, Kinds = [Fault.WorkerFrozen], Sabotage = Sabotage.Fencing });

        ExpectBroken(report, Promise.WritesHappenOnce, Promise.BalancesAddUp);
    }

    [Fact]
    public async Task Without_the_wake_index_s_mark_the_checker_finds_a_run_that_will_never_end()
    {
        var report = await RunAsync(
            new(FleetKind.Functions, Seed: 1, Runs: 20, Faults: 1) { Workers = 1, Kinds = [Fault.HintsDropped], Sabotage = Sabotage.Mark });

        ExpectBroken(report, Promise.WakeIndexIsNeverLate, Promise.AcceptedStartsEnd, Promise.EverythingWasTried);
    }

    [Fact]
    public async Task On_release_1_the_checker_finds_double_charges_and_a_start_that_the_standby_never_confirmed()
    {
        var report = await RunAsync(
            new(FleetKind.Library, Seed: 1, Runs: 100, Faults: 1) { Workers = 1, Kinds = [Fault.StandbyAway], Sabotage = Sabotage.Release1 });

        ExpectBroken(report, Promise.EffectsHappenOnce, Promise.BalancesAddUp, Promise.UnconfirmedCommitsAreNotAcknowledged);
    }

    [Fact]
    public async Task The_checker_finds_falsified_records_of_each_feature()
    {
        var report = await RunAsync(
            new(FleetKind.Library, Seed: 1, Runs: 120, Faults: 4) { Workers = 1, Kinds = [Fault.TablesAnalyzed], Sabotage = Sabotage.Records });

        ExpectBroken(
            report, Promise.StreamsAreWhole, Promise.BudgetsAreExact, Promise.EventsTakeEffectOnce, Promise.LabelledStepsRunRemotely,
            Promise.RefusedLoginsSpendNoAttempt, Promise.OperationsTakeEffect);
    }

    private static Plan Short(FleetKind fleet) => new(fleet, Seed: 1, Runs: 500, Faults: 0) { Workers = 2 };

    private static void ExpectBroken(Report report, params Promise[] promises) =>
        Assert.Superset(promises.ToHashSet(), report.Violations.Select(violation => violation.Promise).ToHashSet());

    private async Task ExpectSoundAsync(Plan plan)
    {
        var report = await RunAsync(plan with { Faults = plan.Kinds.Length });

        Assert.True(report.Violations.Count == 0, $"{report}");
    }

    private async Task<Report> RunAsync(Plan plan)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Freezing a process needs Linux or macOS.");
        try
        {
            var report = await FaultRun.RunAsync(plan, output.WriteLine);
            output.WriteLine($"{report}");
            return report;
        }
        catch (ReleaseUnavailableException error)
        {
            Assert.Skip(error.Message);
            throw;
        }
    }
}
