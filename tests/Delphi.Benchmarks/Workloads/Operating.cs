using Delphi.Benchmarks.Harness;
using Delphi.Model.State;
using Microsoft.Extensions.Logging;

namespace Delphi.Benchmarks.Workloads;

/// <summary>An operator's questions, of a million runs and of 10,000 tenants.</summary>
internal static class Operating
{
    private const int Runs = 1_000_000;
    private const int Tenants = 10_000;

    // Running a million would take minutes, so the rows of a thousand real runs are copied under new ids, keys and attributes.
    private const string Multiply = """
        CREATE TEMP TABLE copies AS
          SELECT source, place, overlay(gen_random_uuid()::text PLACING lpad(to_hex(place), 8, '0') FROM 1)::uuid AS id,
            now() - interval '20 hours' + place * interval '50 ms' AS at
          FROM (SELECT r.id AS source, row_number() OVER (ORDER BY n, r.id) + 1000 AS place FROM delphi.runs r, generate_series(1, 999) n) c;
        INSERT INTO delphi.runs (id, definition, created_at, ended_at, tenant, workflow, status, state, input, idempotency_key)
          SELECT c.id, definition, at, at + (ended_at - created_at), tenant, workflow, status,
            regexp_replace(state, 'Order [0-9]+', 'Order ' || place), input, 'payment-' || place || '-' || left(gen_random_uuid()::text, 8)
          FROM copies c JOIN delphi.runs r ON r.id = c.source ORDER BY place;
        INSERT INTO delphi.attributes (run_id, created_at, hash, tenant, name, value)
          SELECT c.id, at, CASE name WHEN 'order' THEN hashtextextended(place::text, 0) ELSE hash END, tenant, name,
            CASE name WHEN 'order' THEN 'A-' || place ELSE value END
          FROM copies c JOIN delphi.attributes a ON a.run_id = c.source ORDER BY place;
        DELETE FROM delphi.search_blocks
        """;

    public static async Task RunAsync(Bench bench)
    {
        await SearchAsync(bench);
        await bench.DropDatabasesAsync();
        await FleetAsync(bench);
        await StartsAsync(bench);
    }

    private static async Task SearchAsync(Bench bench)
    {
        var (database, payment) = (await bench.NewDatabaseAsync(), new Payment(hasAttributes: true));
        await using (var worker = await WebApp.StartAsync(
            database, delphi => delphi.AddWorkflow(payment).Services.AddLogging(logs => logs.AddFilter("Delphi.Worker", LogLevel.Error))))
        {
            await worker.Client.Workflow(payment).StartManyAsync([.. Enumerable.Range(0, 1000)]);
            await database.UntilDrainedAsync();
        }

        await database.ExecuteAsync(Multiply);
        await database.ExecuteAsync("VACUUM ANALYZE");
        await using var app = await WebApp.StartAsync(database, delphi => delphi.ClientOnly());
        var client = app.Client;
        var old =
            (await client.ListRunsAsync(new() { CreatedBefore = DateTimeOffset.UtcNow.AddHours(-19), Statuses = [RunStatus.Completed] })).Items[0];
        await database.ExecuteAsync(
            "UPDATE delphi.attributes SET hash = $1 WHERE run_id = $2 AND name = 'order'", RunAttribute.HashOf(old.Attributes["order"]), old.RunId);

        var indexing = Stopwatch.StartNew();
        while (await database.ScalarAsync<long>("SELECT count(*) FROM delphi.search_blocks, string_to_table(lines, chr(10))") < Runs - 1000)
        {
            await client.ListRunsAsync(new() { Search = "payment" }, limit: 1);
        }

        Bench.Report("Indexing a million runs from nothing", indexing.Elapsed.TotalSeconds, "s");
        Bench.Report("The index, for each run", await database.ScalarAsync<long>("SELECT pg_total_relation_size('delphi.search_blocks')") / 1e6, "B");

        Dictionary<string, string> both = new() { ["region"] = "eu", ["order"] = old.Attributes["order"] };
        await TimeRunsAsync("By its printed id", new() { Search = old.RunId.ToString()[^12..] }, 1);
        await TimeRunsAsync("By eight characters of that", new() { Search = old.RunId.ToString()[^10..^2] }, 1);
        await TimeRunsAsync("By part of its key", new() { Search = old.IdempotencyKey![8..^4] }, 1);
        await TimeRunsAsync("By an attribute's value, in the search box", new() { Search = old.Attributes["order"] }, 1);
        await TimeRunsAsync("By a rare attribute and a common one", new() { Attributes = both }, 1);
        await TimeRunsAsync("A page, by an attribute that all have", new() { Attributes = both.Take(1).ToDictionary() }, 50);
        await TimeRunsAsync("A page, by a part that all keys have", new() { Search = "ment-" }, 50);
        await TimeRunsAsync("A page, by part of an error", new() { Search = "declined" }, 50);
        await TimeAsync(
            "Counting by a part that all keys have", async () => await client.CountRunsAsync(new() { Search = "ment-" }) == Runs - 1000, 3);
        await TimeAsync("Grouping 10,000 errors", async () => (await client.ListErrorsAsync()).Items is [{ Count: Runs / 100 }]);
        await TimeAsync(
            "Steps' statistics", async () => (await client.GetStepStatisticsAsync(new() { Workflow = "pay" })).Runs == 1000);

        Task TimeRunsAsync(string what, RunFilter filter, int found) =>
            TimeAsync(what, async () => (await client.ListRunsAsync(filter)).Items.Count == found);
    }

    private static async Task FleetAsync(Bench bench)
    {
        var database = await bench.NewDatabaseAsync();
        await using var app = await WebApp.StartAsync(
            database, delphi => delphi.AddTenants().ClientOnly().Configure(options => options.Dispatch.Hints = HintTransport.None));
        await app.Client.ListFleetAsync();
        await database.ExecuteAsync($"""
            INSERT INTO delphi.wake_index (tenant, recheck_at) SELECT 'tenant-' || n, now() + interval '1 day' FROM generate_series(1, {Tenants}) n;
            INSERT INTO delphi.tenant_reports (tenant, reported_at, last_failed_at, failed, failure_rate, waiting)
              SELECT 'tenant-' || n, now(), now(), n % 61, n % 997 / 997.0, n % 5 FROM generate_series(1, {Tenants}) n
            """);
        await TimeAsync("A page of the fleet", async () => (await app.Client.ListFleetAsync()).Items is [{ FailedRuns: > 50 }, ..]);
        await TimeAsync("The fleet, by part of an id", async () => (await app.Client.ListFleetAsync("T-777")).Items.Count == 11);
    }

    private static async Task StartsAsync(Bench bench)
    {
        Payment[] workflows = [new(hasAttributes: false), new(hasAttributes: true)];
        foreach (var payment in workflows.Concat(workflows))
        {
            await using var app = await WebApp.StartAsync(await bench.NewDatabaseAsync(), delphi => delphi.AddWorkflow(payment).ClientOnly());
            await TimeAsync(
                $"Starting 1,000 runs at once, with {(payment == workflows[0] ? "no" : "two")} attributes",
                async () => (await Task.WhenAll(Enumerable.Range(0, 1000).Select(n => app.Client.Workflow(payment).StartAsync(n)))).Length == 1000,
                times: 51);
        }
    }

    private static async Task TimeAsync(string what, Func<Task<bool>> isRight, int times = 21)
    {
        List<double> took = [];
        while (took.Count < times)
        {
            var clock = Stopwatch.StartNew();
            Trial.Require(await isRight(), $"the answer is right: {what}");
            took.Add(clock.Elapsed.TotalMilliseconds);
        }

        Bench.Report($"{what}, median", Bench.Median(took), "ms");
    }

    private sealed class Payment(bool hasAttributes) : Workflow<int, int>
    {
        protected override void Configure(WorkflowOptions<int, int> workflow)
        {
            workflow.Name("pay");
            if (hasAttributes)
            {
                workflow.Attribute("order", n => $"A-{n}").Attribute("region", _ => "eu");
            }
        }

        protected override Node<int> Define(Node<int> input) => input
            .Then("reserve", n => n)
            .Then("charge", n => n % 100 == 0 ? throw new NonRetryableException($"Order {n} was declined.") : n)
            .Then("ship", n => n);
    }
}
