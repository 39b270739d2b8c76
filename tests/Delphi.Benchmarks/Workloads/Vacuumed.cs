using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>A burst on a quiet database that has just been vacuumed and analysed, beside one on tables that have no statistics yet.</summary>
internal static class Vacuumed
{
    private const int Runs = 20_000;
    private const int Rounds = 5;

    public static async Task RunAsync(Bench bench)
    {
        await BurstAsync(bench, vacuum: false);
        List<double> usual = [], vacuumed = [];
        for (var round = 1; round <= Rounds; round++)
        {
            // Each goes first in turn, so that a drift of the machine favours neither.
            foreach (var vacuum in (bool[])[round % 2 == 0, round % 2 != 0])
            {
                var rate = Bench.Report($"Round {round}, {(vacuum ? "after VACUUM ANALYZE" : "usual")}", await BurstAsync(bench, vacuum), "runs/s");
                (vacuum ? vacuumed : usual).Add(rate);
            }
        }

        var baseline = Bench.Report($"The usual rate (median of {Rounds})", Bench.Median(usual), "runs/s");
        var after = Bench.Report($"After VACUUM ANALYZE of nearly empty tables (median of {Rounds})", Bench.Median(vacuumed), "runs/s");
        Bench.Report("That, of the usual rate (the aim is 90 or more)", 100 * after / baseline, "%");
    }

    private static async Task<double> BurstAsync(Bench bench, bool vacuum)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        await using var app = await WebApp.StartAsync(database);
        var chain = app.Chain;
        await (await chain.StartAsync(new Counter(0))).GetResultAsync();
        if (vacuum)
        {
            await database.ExecuteAsync("VACUUM ANALYZE");
        }

        var began = await database.NowAsync();
        await Trial.CallAsync(Runs, n => chain.StartAsync(new Counter(n), Trial.Committed));
        await database.UntilDrainedAsync();
        return await database.ChainRateAsync(began, Runs);
    }
}
