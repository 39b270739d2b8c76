using Delphi.FaultRuns;
using Delphi.FaultRuns.Faults;
using Delphi.FaultRuns.Tests;

namespace Delphi.PackagingTests.Releases;

public sealed class Release1FaultRunTests(ITestOutputHelper output) : FaultRunTest(output)
{
    [Fact]
    public Task Nothing_is_lost_or_done_twice_while_a_fleet_is_upgraded_from_release_1() => ExpectSoundAsync(
        Short(FleetKind.Upgrade) with { Kinds = [Fault.WorkerKilled, Fault.WorkerFrozen, Fault.CommitUnanswered, Fault.TablesAnalyzed] });

    [Fact]
    public async Task On_release_1_the_checker_finds_double_charges_and_a_start_that_the_standby_never_confirmed()
    {
        var report = await RunAsync(
            new(FleetKind.Library, Seed: 1, Runs: 100, Faults: 1) { Workers = 1, Kinds = [Fault.StandbyAway], Defect = Defect.Release1 });

        ExpectBroken(report, Guarantee.EffectsHappenOnce, Guarantee.BalancesAddUp, Guarantee.UnconfirmedCommitsAreNotAcknowledged);
    }
}
