namespace Delphi.Benchmarks.Workloads;

internal sealed class MethodChain3 : AsyncWorkflow<Counter, Counter>
{
    protected override async Task<Counter> RunAsync(Counter input, WorkflowContext flow)
    {
        var first = await flow.StepAsync("first", () => new Counter(input.N + 1));
        var second = await flow.StepAsync("second", () => new Counter(first.N + 1));
        return await flow.StepAsync("third", () => new Counter(second.N + 1));
    }
}

/// <summary>Makes its steps, and then one more after a signal.</summary>
internal sealed class CountAndWait : AsyncWorkflow<int, int>
{
    public static readonly Signal<bool> GoOn = new("go_on");

    protected override async Task<int> RunAsync(int steps, WorkflowContext flow)
    {
        var total = 0;
        while (total < steps)
        {
            total = await flow.StepAsync("add_one", () => total + 1);
        }

        await flow.WaitForAsync(GoOn);
        return await flow.StepAsync("last", () => total + 1);
    }
}

internal sealed class Sleeper : AsyncWorkflow<int, int>
{
    protected override async Task<int> RunAsync(int n, WorkflowContext flow)
    {
        var next = await flow.StepAsync("before", () => n + 1);
        await flow.SleepAsync(TimeSpan.FromDays(30));
        return next;
    }
}

/// <summary>Makes a step in each pass, and waits for a signal after every 10,000.</summary>
internal sealed class Looper : AsyncWorkflow<int, int>
{
    public const int Stretch = 10_000;

    protected override Task<int> RunAsync(int passes, WorkflowContext flow) => flow.LoopAsync("passes", 0, async total =>
    {
        var next = await flow.StepAsync("add_one", () => total + 1);
        await (next % Stretch == 0 ? flow.WaitForAsync(CountAndWait.GoOn) : Task.CompletedTask);
        return next == passes ? flow.Break(next) : next;
    });
}
