using System.Collections.Concurrent;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>The workflows that version2.sql adds. They stand for a user's code, so they must not change.</summary>
/// <param name="hangs">Whether the steps named <c>held</c> never end, and the broken ones are broken, as when the dump was made.</param>
internal sealed class SecondRelease(bool hangs)
{
    public static readonly Signal<int> Go = new("go");
    public static readonly Request<int, int> Add = new("add");
    public static readonly State<int> Total = new("total");

    /// <summary>What steps, rollbacks and actions have done in this host.</summary>
    public ConcurrentQueue<string> Effects { get; } = new();

    /// <summary>Whether a deploy has renamed a step of <c>async_stranded</c>.</summary>
    public bool HasRenamedStep { get; set; }

    public Workflow[] Workflows => field ??= [.. Waits, .. Failures, .. Limited, .. Graphs, new Child()];

    private static TimeSpan Hour => TimeSpan.FromHours(1);

    private Workflow[] Waits =>
    [
        Async("plain", (n, flow) => NoteAsync(flow, "plain", n * 2), workflow => workflow.Attribute("n", n => $"number {n}")),
        Async("sleeping", async (n, flow) =>
        {
            // A later version must give the replay the same time and chance, and take the same branch.
            var seen = $"{flow.Now:O} {flow.NewGuid()} {flow.Random.Next()} {flow.Patched("change")}";
            var stored = await flow.StepAsync("seen", () => seen);
            var basket = await flow.StepAsync("fill", () => Basket.With(n));
            await flow.SleepAsync(Hour);
            return stored == seen ? basket.Count : -1;
        }),
        Async("asking", async (n, flow) => await flow.AskAsync<int>("approve", $"Allow {n}?") + await flow.WaitForAsync(Go)),
        Async("parent", (n, flow) => flow.Child<Child>().RunAsync(n)),
        Async("racing", async (n, flow) =>
        {
            var nap = flow.SleepAsync(Hour);
            return await flow.RaceAsync(nap, flow.WaitForAsync(Go)) == nap ? n : -1;
        }),
        Async("fanned", async (n, flow) => (await flow.ForEachAsync(
            "items", Enumerable.Range(1, n), i => i < 3 ? NoteAsync(flow, "item", i) : HeldAsync(flow, i), key: i => $"#{i}", concurrency: 1)).Sum()),
        Async(
            "looping",
            (n, flow) => flow.LoopAsync("adds", n, async total =>
            {
                var request = await flow.WaitForAsync(Add);
                request.Reply(total += request.Data);
                flow.Set(Total, total);
                return request.Data == 0 ? flow.Break(total) : total;
            }),
            workflow => workflow.Accepts(Add)),
        Async("flooded", async (_, flow) =>
        {
            await flow.SleepAsync(Hour);
            var sum = 0;
            while (await flow.WaitForAsync(Go) is > 0 and var next)
            {
                sum += next;
            }

            return sum;
        }),
        Async("remote", (n, flow) => flow.Step<Remote>().RunAsync(n), workflow => workflow.RemoteStep<Remote>(step => step.RequireLabels("gpu"))),
    ];

    private Workflow[] Failures =>
    [
        Async("leased", async (n, flow) => await HeldAsync(flow, await NoteAsync(flow, "leased", n) + 1)),
        Async("retrying", (n, flow) => flow.StepAsync(
            "flaky",
            async step => await step.CheckpointAsync("key", () => Task.FromResult(step.IdempotencyKey)) == step.IdempotencyKey && !hangs
                ? n
                : throw new IOException("Not yet."),
            step => step.Retry(1, Backoff.Fixed(Hour)))),
        Async("failing", async (n, flow) =>
        {
            await NoteAsync(flow, "failing", n);
            return await flow.StepAsync("mended", () => hangs ? throw new NonRetryableException("Broken.") : n);
        }),
        Async("saga", async (n, flow) =>
        {
            await flow.StepAsync("first", _ => Task.CompletedTask, rollback: _ => EffectAsync("undo first", n));
            await flow.StepAsync("held", _ => Task.CompletedTask, rollback: async _ => await EffectAsync("undo held", await HangAsync(n)));
            throw new NonRetryableException("Declined.");
        }),
        Async("retried", async (n, flow) =>
        {
            // The first pass is rolled back, and the retry gets another answer.
            await flow.StepAsync("reserve", _ => EffectAsync("reserve", n), rollback: (_, _) => EffectAsync("release", n));
            var answer = await flow.AskAsync<int>("approve", "Go on?");
            return answer > 0 ? answer : throw new NonRetryableException("Refused.");
        }),
        Async("cleaning", async (n, flow) =>
        {
            try
            {
                return await flow.WaitForAsync(Go);
            }
            catch (RunCancelledException)
            {
                await NoteAsync(flow, "cleaned", await HeldAsync(flow, n));
                throw;
            }
        }),
        Async("acting", (n, flow) => flow.StepAsync("pay", step => step.CallAsync<int>("bank", "pay", async _ =>
        {
            await EffectAsync("pay", n);
            throw new IOException("No reply.");
        }))),
        Async("stranded", async (n, flow) => await NoteAsync(flow, HasRenamedStep ? "renamed" : "named", n) + await flow.WaitForAsync(Go)),
    ];

    private Workflow[] Limited =>
    [
        Async("serial", (n, flow) => flow.StepAsync("held", () => HangAsync(n), step => step.Concurrency(1, key: "all"))),
        Async("throttled", (n, _) => Task.FromResult(n), workflow => workflow.Throttle(1, Hour)),
        Async("debounced", (n, _) => Task.FromResult(n), workflow => workflow.Debounce(Hour)),
        Async("single", (_, flow) => flow.WaitForAsync(Go), workflow => workflow.Singleton(WhileRunning.CancelOlder)),
    ];

    private static Workflow[] Graphs =>
    [
        new Flow<int, int>(
            n => n.ForEach(v => Enumerable.Range(1, v)).ThenWorkflow<Child, int>(child => child.Retry(1)).Map(items => items.Sum()),
            name: "children"),
        new Flow<int, int>(
            n => n.Try("tried", v => v > 0 ? throw new IOException("No.") : v, step => step.Retry(0)).Sleep("nap", Hour)
                .Map(result => result.Error?.Is<IOException>() == true ? 1 : -1),
            name: "trying"),
    ];

    private static Method<int, int> Async(
        string name, Func<int, WorkflowContext, Task<int>> run, Action<WorkflowOptions<int, int>>? configure = null) =>
        new(run, configure, $"async_{name}");

    private Task<int> NoteAsync(WorkflowContext flow, string effect, int value) => flow.StepAsync(effect, () => EffectAsync(effect, value));

    private Task<int> HeldAsync(WorkflowContext flow, int value) => flow.StepAsync("held", () => HangAsync(value));

    private Task<int> HangAsync(int value) => hangs ? new TaskCompletionSource<int>().Task : Task.FromResult(value);

    private Task<int> EffectAsync(string effect, int value)
    {
        Effects.Enqueue(effect);
        return Task.FromResult(value);
    }

    /// <summary>A value that only the app's own JSON can restore.</summary>
    public sealed class Basket
    {
        public int Count { get; private set; }

        public static Basket With(int count) => new() { Count = count };
    }

    private sealed class Remote : IStep<int, int>
    {
        public Task<int> RunAsync(int input, StepContext context) => Task.FromResult(input);
    }

    private sealed class Child : AsyncWorkflow<int, int>
    {
        protected override void Configure(WorkflowOptions<int, int> workflow) => workflow.Name("async_child");

        protected override async Task<int> RunAsync(int input, WorkflowContext flow)
        {
            await flow.SleepAsync(Hour);
            return input + 1;
        }
    }
}
