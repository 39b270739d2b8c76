using System.Diagnostics;
using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Faults;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns;

/// <summary>Places orders in slices, breaks something during each, lets the runs end, and checks what is left.</summary>
internal static class FaultRun
{
    public static async Task<Report> RunAsync(Plan plan, Action<string> say)
    {
        var (report, clock) = (new Report(plan), Stopwatch.StartNew());
        await using var testbed = await Testbed.StartAsync(plan, report);
        say($"{plan}: the workers' logs go to {testbed.Fleet.LogFolder}");
        var operators = new Operators(testbed);
        var customers = new Customers(testbed, operators, new(plan.Seed));
        await customers.OpenSchedulesAsync();
        await DefectInjector.BeforeAsync(testbed);

        var indexer = new SearchIndexer(testbed);
        await using (new PeriodicTask(indexer.ExtendAsync))
        await using (new PeriodicTask(customers.Referee.AnswerAsync))
        await using (new PeriodicTask(new Reconciler(testbed).ResolveAsync))
        await using (new PeriodicTask(new ConnectionCheck(testbed).SampleAsync))
        {
            await NoteTimeoutAsync(report, BreakAsync(testbed, customers, line => say($"{plan} {clock.Elapsed:hh\\:mm\\:ss} {line}")));
            await testbed.Fleet.FinishDeployAsync();
            await NoteTimeoutAsync(report, plan.StaysOnRelease1 ? Task.CompletedTask : indexer.CountBlocksAsync());
            await NoteTimeoutAsync(report, customers.FinishAsync());
            await NoteTimeoutAsync(report, operators.FinishAsync());

            // A buffered start that a dead worker left in Redis must not turn up in the middle of the check.
            await testbed.Redis.RestartAsync();
            await NoteTimeoutAsync(report, customers.PauseSchedulesAsync());
            if (await Backlog.UntilAtMostAsync(testbed, 0) && plan.Fleet == FleetKind.Alarms)
            {
                await NoteTimeoutAsync(report, new AlarmFaults(testbed, customers).StrikeIdleFleetAsync());
            }
        }

        await DefectInjector.AfterAsync(testbed);
        await new Checker(testbed, customers).CheckAsync();
        Coverage.Check(plan, report);
        report.Count("seconds", (long)clock.Elapsed.TotalSeconds);
        return report;
    }

    // What the checker finds will help to say why.
    private static async Task NoteTimeoutAsync(Report report, Task work)
    {
        try
        {
            await work;
        }
        catch (TimeoutException error)
        {
            report.Broken(Guarantee.WorkGoesOn, error.ToString());
        }
    }

    private static async Task BreakAsync(Testbed testbed, Customers customers, Action<string> say)
    {
        var (plan, random) = (testbed.Plan, new Random(~testbed.Plan.Seed));
        var injector = new FaultInjector(testbed, customers);
        var rounds = FaultSchedule.Create(plan, random);
        var clock = Stopwatch.StartNew();
        if (plan.Fleet == FleetKind.Upgrade)
        {
            await new Release1Check(testbed).WatchAsync();
            await customers.HoldEscrowAsync();
        }

        // The first burst meets the statistics of empty tables.
        await injector.InjectAsync(Fault.TablesAnalyzed, new(random.Next()));
        foreach (var (index, faults) in rounds.Index().TakeWhile(_ => !(clock.Elapsed > plan.TimeLimit)))
        {
            var size = (int)(((index + 1L) * plan.Runs / rounds.Count) - ((long)index * plan.Runs / rounds.Count));
            say($"{index + 1}/{rounds.Count} {string.Join(" + ", faults)}");

            // The fault strikes while some of the slice is running and the rest is being started.
            await customers.PlaceAsync(size / 2);
            var injecting = faults.Select(fault => injector.InjectAsync(fault, new(random.Next()))).ToList();
            await Task.WhenAll([customers.PlaceAsync(size - (size / 2)), .. injecting]);
            if (!await Backlog.UntilAtMostAsync(testbed, Math.Max(size / 2, 100)))
            {
                return;
            }
        }
    }
}
