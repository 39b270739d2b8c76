namespace Delphi.IntegrationTests.Store.Plans;

/// <summary>The workflows of the <see cref="Workload"/>.</summary>
internal sealed class WorkloadFlows
{
    public static readonly Signal<int> Go = new("go");
    public static readonly Request<int, int> Echo = new("echo");
    public static readonly State<int> Passes = new("passes");
    public static readonly EventType<int> Placed = new("placed");
    public static readonly EventType<string> Paid = new("paid");

    public Flow<int, int> Plain { get; } = new(
        n => n.Then("add", v => v + 1).Then("double", v => v * 2),
        workflow => workflow.StartOn(Placed, v => v < 0 ? throw new IOException("Broken.") : v, key: v => $"placed/{v}"),
        "plain");

    public Flow<int, int> Rich { get; } = new(
        n => n.Then("work", WorkAsync)
            .Then("write", (v, _) => Task.FromResult(v), step => step.Transactional())
            .Sleep("nap", TimeSpan.FromMilliseconds(10))
            .ForEach(v => new[] { v, v }).Then("item", (v, _) => Task.FromResult(v)).Map(items => items[0])
            .ThenWorkflow<Child, int>(),
        workflow => workflow.Budget(new() { Steps = 100 }).Attribute("kind", _ => "rich").Attribute("size", _ => "big").Attribute("gone", _ => "soon"),
        "rich");

    public Flow<int, int> Limited { get; } = new(n => n.WaitFor(Go), workflow => workflow.Concurrency(1), "limited");

    /// <summary>The newest holds the key for good, and each holds its throttle's place for long.</summary>
    public Flow<int, int> Gated { get; } = new(
        n => n.Then("call", v => v, step => step.Concurrency(1)).WaitFor(Go),
        workflow => workflow.Debounce(TimeSpan.FromMilliseconds(50)).Singleton(WhileRunning.CancelOlder).Throttle(100, TimeSpan.FromDays(1)),
        "gated");

    public Flow<int, int> Single { get; } = new(n => n.WaitFor(Go), workflow => workflow.Singleton(WhileRunning.SkipNewer), "single");

    /// <summary>All but the first are left waiting.</summary>
    public Flow<int, int> Throttled { get; } = new(n => n.Then("same", v => v), workflow => workflow.Throttle(1, TimeSpan.FromDays(1)), "throttled");

    public Flow<int, int> Asking { get; } = new(
        n => n.Ask<int>("approve", v => $"Allow {v}?").WaitFor(Go), workflow => workflow.SignalOn(Paid, Go, RunTarget.WithKey, _ => 1), "asking");

    public Flow<int, int> Unsure { get; } = new(
        n => n.Then("pay", (_, step) => step.CallAsync<int>("bank", "pay", _ => throw new IOException("No reply."))), name: "unsure");

    /// <summary>Answers a request, and then makes a pass for each signal until one is zero.</summary>
    public Method<int, int> Looping { get; } = new(
        async (_, flow) =>
        {
            var request = await flow.WaitForAsync(Echo);
            request.Reply(await flow.StepAsync("work", step => WorkAsync(request.Data, step)));
            return await flow.LoopAsync("passes", 1, async pass =>
            {
                flow.Set(Passes, pass);
                return await flow.WaitForAsync(Go) == 0 ? flow.Break(pass) : pass + 1;
            });
        },
        workflow => workflow.Accepts(Echo, Go),
        "looping");

    public Flow<int, int> Failing { get; } = new(n => n.Then("fail", int (_) => throw new IOException("Broken.")), name: "failing");

    public Flow<int, int> Remote { get; } = Labelled("real");

    public Flow<int, int> RemoteByHand { get; } = Labelled("bare");

    public Flow<int, int> RemoteUnserved { get; } = Labelled("absent");

    /// <summary>Only a client has it, so its runs are stranded.</summary>
    public Flow<int, int> Missing { get; } = new(n => n.Then("same", v => v), name: "missing");

    public Workflow[] Served =>
        [Plain, Rich, Limited, Gated, Single, Throttled, Asking, Unsure, Looping, Failing, Remote, RemoteByHand, RemoteUnserved, new Child()];

    private static Flow<int, int> Labelled(string label) => new(n => n.Then("work", WorkAsync, step => step.RequireLabels(label)), name: label);

    private static async Task<int> WorkAsync(int value, StepContext step)
    {
        await step.HeartbeatAsync(await step.CheckpointAsync("half", () => Task.FromResult(value)));
        step.SetAttribute("gone", null);
        await step.Stream<int>("log").WriteAsync(value);
        return await step.CallAsync("bank", "charge", _ => Task.FromResult(value));
    }

    private sealed class Child : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.Then("same", v => v);
    }
}
