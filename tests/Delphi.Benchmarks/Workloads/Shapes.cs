using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>How one run's time grows with the length of a chain, the width of a DAG and the width of a fan-out.</summary>
internal static class Shapes
{
    public static async Task RunAsync(Bench bench)
    {
        Shape[][] families =
        [
            [new Chain(100), new Chain(1000)],
            [new Wide(100), new Wide(1000)],
            [new Spread(1000), new Spread(10_000), new Spread(100_000)],
            [new Children(1000), new Children(10_000)],
        ];
        await using var app = await WebApp.StartAsync(
            await bench.NewDatabaseAsync(), delphi => Array.ForEach([.. families.SelectMany(family => family)], shape => delphi.AddWorkflow(shape)));
        foreach (var family in families)
        {
            await TimeAsync(app, family[1]);
            double? smaller = null;
            foreach (var shape in family)
            {
                var time = await TimeAsync(app, shape);
                Bench.Report($"{shape.Name}{(smaller is null ? "" : $" ({time / smaller:N1} times the smaller)")}", time, "ms");
                smaller = time;
            }
        }
    }

    private static async Task<double> TimeAsync(WebApp app, Shape shape)
    {
        List<double> times = [];
        for (var i = 0; i < 3; i++)
        {
            var clock = Stopwatch.StartNew();
            Trial.Require(await (await app.Client.Workflow(shape).StartAsync(0)).GetResultAsync() == shape.Size, "every step added its one");
            times.Add(clock.Elapsed.TotalMilliseconds);
        }

        return Bench.Median(times);
    }

    private abstract class Shape(string kind, int size) : Workflow<int, int>
    {
        public string Name => $"{kind} of {size}";

        public int Size => size;

        protected override void Configure(WorkflowOptions<int, int> workflow) => workflow.Name(Name);
    }

    private sealed class Chain(int size) : Shape("Chain", size)
    {
        protected override Node<int> Define(Node<int> input) =>
            Enumerable.Range(0, Size).Aggregate(input, (previous, i) => previous.Then($"step{i}", n => n + 1));
    }

    private sealed class Wide(int size) : Shape("Parallel steps and a join", size)
    {
        protected override Node<int> Define(Node<int> input) =>
            JoinAll(Enumerable.Range(0, Size).Select(i => input.Then($"step{i}", n => n + 1))).Map(all => all.Sum());
    }

    private sealed class Spread(int size) : Shape("Fan-out", size)
    {
        protected override Node<int> Define(Node<int> input) =>
            input.ForEach(n => Enumerable.Repeat(n, Size)).Then("add", (n, _) => Task.FromResult(n + 1)).Map(all => all.Sum());
    }

    private sealed class Children(int size) : Shape("Child workflows, a fan-out", size)
    {
        protected override Node<int> Define(Node<int> input) => input
            .ForEach(n => Enumerable.Repeat(new Counter(n), Size)).ThenWorkflow<Chain3, Counter>().Map(all => all.Count(counter => counter.N == 3));
    }
}
