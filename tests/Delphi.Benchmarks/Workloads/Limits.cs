using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>What a one-step run costs under each kind of limit, alone and beside a backlog of 50,000 behind another key.</summary>
internal static class Limits
{
    private const int Backlog = 50_000;
    private const int Runs = 3000;
    private const string Busy = "busy";

    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    public static async Task RunAsync(Bench bench)
    {
        Limited[] kinds =
        [
            new("no limit"),
            new("a step's limit", step => step.Concurrency(1, (string key) => key)),
            new("a throttle", configure: workflow => workflow.Throttle(1, Day, key => key)),
            new("a workflow's limit", configure: workflow => workflow.Concurrency(1, key => key)),
        ];
        foreach (var kind in kinds)
        {
            var database = await bench.NewDatabaseAsync();
            await using var app =
                await WebApp.StartAsync(database, delphi => delphi.AddWorkflow(kind).Configure(o => o.Worker.ShutdownGrace = default));
            var client = app.Client.Workflow(kind);
            await Bench.WarmUpAsync(() => RateAsync(client));
            await ReportAsync(client, kind.Name);
            if (kind == kinds[0])
            {
                continue;
            }

            var clock = Stopwatch.StartNew();
            foreach (var batch in Enumerable.Repeat(Busy, Backlog + 1).Chunk(2000))
            {
                await client.StartManyAsync(batch);
            }

            while (await app.Client.ListLimitsAsync(limit: 1) is not [{ Waiting: Backlog }])
            {
                await Task.Delay(500);
            }

            Bench.Report($"{kind.Name}: starting the backlog and putting it in line", clock.Elapsed.TotalSeconds, "s");
            await ReportAsync(client, $"{kind.Name}, beside the backlog");
            Bench.Report(
                $"{kind.Name}: listing the limits", await Bench.MedianOfThreeAsync(() => TimeAsync(() => app.Client.ListLimitsAsync())), "ms");
        }
    }

    private static async Task ReportAsync(IWorkflowClient<Limited> client, string what)
    {
        Bench.Report($"{what}: a key for each run", await Bench.MedianOfThreeAsync(() => RateAsync(client)), "runs/s");
        List<double> times = [];
        while (times.Count < 300)
        {
            times.Add(await TimeAsync(async () => await (await client.StartAsync($"{Guid.NewGuid()}")).GetResultAsync()));
        }

        Bench.Report($"{what}: one run at a time", Bench.Median(times), "ms");
    }

    private static async Task<double> RateAsync(IWorkflowClient<Limited> client) => Runs * 1000 / await TimeAsync(async () =>
    {
        var runs = await client.StartManyAsync(Enumerable.Range(0, Runs).Select(_ => $"{Guid.NewGuid()}"));
        Trial.Require((await Task.WhenAll(runs.Select(run => run.GetResultAsync()))).Distinct().Count() == Runs, "each run gave its own key");
    });

    private static async Task<double> TimeAsync(Func<Task> go)
    {
        var clock = Stopwatch.StartNew();
        await go();
        return clock.Elapsed.TotalMilliseconds;
    }

    private sealed class Limited(string name, Action<StepOptions>? step = null, Action<WorkflowOptions<string, string>>? configure = null)
        : Workflow<string, string>
    {
        public string Name => name;

        protected override Node<string> Define(Node<string> input) => input.Then("call", CallAsync, step);

        protected override void Configure(WorkflowOptions<string, string> workflow) => configure?.Invoke(workflow);

        private static async Task<string> CallAsync(string key, StepContext context)
        {
            await (key == Busy ? Task.Delay(Day, context.CancellationToken) : Task.CompletedTask);
            return key;
        }
    }
}
