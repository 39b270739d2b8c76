using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>
/// A million ended runs and a million queued: the rate, the process's memory and the run list. Run it alone, for the memory's sake.
/// </summary>
internal static class Scale
{
    private const int Million = 1_000_000;

    // Running a million would take minutes, so the rows of a few real runs are copied under new ids, a day earlier.
    private const string Multiply = """
        CREATE TEMP TABLE copies AS
          SELECT r.id AS source,
            overlay(gen_random_uuid()::text PLACING lpad(to_hex(row_number() OVER (ORDER BY n, r.id)), 8, '0') FROM 1)::uuid AS id,
            interval '1 day' - row_number() OVER (ORDER BY n, r.id) * interval '1 ms' AS earlier
          FROM delphi.runs r, generate_series(1, 999) n ORDER BY 2;
        INSERT INTO delphi.runs (id, definition, created_at, ended_at, tenant, workflow, status, state, input)
          SELECT c.id, definition, created_at - earlier, ended_at - earlier, tenant, workflow, status, state, input
          FROM copies c JOIN delphi.runs r ON r.id = c.source;
        INSERT INTO delphi.history (run_id, at, stamp, sequence, tenant, entries)
          SELECT c.id, at - earlier, stamp, sequence, tenant, entries FROM copies c JOIN delphi.history h ON h.run_id = c.source;
        INSERT INTO delphi.payloads (run_id, item, node, kind, tenant, value)
          SELECT c.id, item, node, kind, tenant, value FROM copies c JOIN delphi.payloads p ON p.run_id = c.source
        """;

    public static async Task RunAsync(Bench bench)
    {
        await Draining.ByWorkerAsync(bench);
        var empty = await Draining.ByWorkerAsync(bench);
        var database = await FillAsync(bench);

        await using var app = await WebApp.StartAsync(database);
        var began = await database.NowAsync();
        await Task.Delay(TimeSpan.FromSeconds(15));
        var ended = await database.NowAsync();
        (string, RunFilter)[] filters =
            [("all", new()), ("completed", new() { Statuses = [RunStatus.Completed] }), ("running", new() { Statuses = [RunStatus.Running] })];
        foreach (var (name, filter) in filters)
        {
            Bench.Report($"A page of the run list while draining ({name}), median", await TimePagesAsync(app.Client, filter), "ms");
        }

        await app.StopAsync();
        var done = await database.ScalarAsync<long>("SELECT count(*) FROM delphi.runs WHERE ended_at >= $1", began);
        await database.ChainRateAsync(began, done);
        var rate = await database.ScalarAsync<long>("SELECT count(*) FROM delphi.runs WHERE ended_at BETWEEN $1 AND $2", began, ended)
            / (ended - began).TotalSeconds;
        Bench.Report("A backlog of chain3 on an empty database", empty, "runs/s");
        Bench.Report("With a million ended and a million queued", rate, "runs/s");
        Bench.Report("Full to empty", 100 * rate / empty, "%");
        Bench.Report("The process's peak memory, filling included", Process.GetCurrentProcess().PeakWorkingSet64 / 1e6, "MB");
    }

    private static async Task<Db> FillAsync(Bench bench)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        await using (var worker = await WebApp.StartAsync(database))
        {
            await WebApp.QueueAsync(worker.Chain, 1000);
            await database.UntilDrainedAsync();
        }

        await database.ExecuteAsync(Multiply);
        await using var client = await WebApp.StartAsync(database, delphi => delphi.ClientOnly());
        await WebApp.QueueAsync(client.Chain, Million);
        Trial.Require(await database.CountRunsAsync() == 2 * Million, "there are two million runs");
        await database.ExecuteAsync("VACUUM ANALYZE");
        await database.ExecuteAsync("CHECKPOINT");
        return database;
    }

    private static async Task<double> TimePagesAsync(DelphiClient client, RunFilter filter)
    {
        List<double> times = [];
        for (string? cursor = null; times.Count < 21;)
        {
            var clock = Stopwatch.StartNew();
            var page = await client.ListRunsAsync(filter, cursor);
            times.Add(clock.Elapsed.TotalMilliseconds);
            Trial.Require(page.Items.Count == 50, "the page is full");
            cursor = page.Next;
        }

        return Bench.Median(times);
    }
}
