using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Authoring.Steps;

public sealed class StepClassTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Each_attempt_has_its_own_step_and_scope_and_both_are_disposed_once(bool registered)
    {
        var (flow, ledger) = (new Flow<int, int>(n => n.Then<SucceedThirdTimeStep, int>()), new Ledger());
        await using var engine = await Engine.StartAsync([flow], add: delphi =>
        {
            delphi.Services.AddSingleton(ledger).AddScoped<Session>();
            if (registered)
            {
                delphi.Services.AddTransient<SucceedThirdTimeStep>();
            }
        });

        var run = await engine.StartRunAsync(flow, 1);

        Assert.Equal(2, await run.ResultAsync());
        Assert.Equal(3, (await run.GetAsync()).Step("succeed_third_time").Attempts);
        await Wait.UntilAsync(() => ledger.Disposed.Count >= 6, "three steps and three scopes to be disposed");
        Assert.Equal(6, ledger.Used.Distinct().Count());
        Assert.Equal(6, ledger.Disposed.Count);
        Assert.Empty(ledger.Used.Except(ledger.Disposed));
    }

    [Fact]
    public async Task A_class_sets_its_own_defaults_and_the_wiring_overrides_them()
    {
        var plain = new Flow<int, int>(n => n.Then<Stubborn, int>(), name: "plain");
        var changed = new Flow<int, int>(n => n.Then<Stubborn, int>(step => step.Retry(2)), name: "changed");
        await using var engine = await Engine.StartAsync(plain, changed);

        foreach (var (flow, attempts) in new[] { (plain, 1), (changed, 3) })
        {
            var run = await engine.StartRunAsync(flow, 1);
            Assert.Equal(attempts, (await run.UntilAsync(RunStatus.Failed)).Step("mule").Attempts);
        }
    }

    [Fact]
    public async Task Joins_hand_over_each_value_in_its_place_whichever_ends_first()
    {
        var gate = new Gate();
        await using var engine = await Engine.StartAsync([], add: delphi => delphi.AddWorkflow<Joins>().Services.AddSingleton(gate));

        var run = await engine.Services.GetRequiredService<IWorkflowClient<Joins>>().StartAsync(5);
        var waiting = await run.UntilAsync(details => details.Steps.Count(step => step.Status == StepStatus.Completed) == 3, "the quick branches");
        Assert.Equal(0, waiting.Step("describe").Attempts);
        gate.Open();

        Assert.Equal("5 #5 True 10 | 5,10,5", await run.ResultAsync());
    }

    private sealed class Ledger
    {
        public ConcurrentQueue<object> Used { get; } = new();

        public ConcurrentQueue<object> Disposed { get; } = new();
    }

    private sealed class Session(Ledger ledger) : IAsyncDisposable
    {
        public ValueTask DisposeAsync()
        {
            ledger.Disposed.Enqueue(this);
            return default;
        }
    }

    private sealed class SucceedThirdTimeStep(Ledger ledger, Session session) : IStep<int, int>, IDisposable
    {
        public async Task<int> RunAsync(int input, StepContext context)
        {
            await Task.Yield();
            Assert.Same(session, context.Services.GetRequiredService<Session>());
            Assert.DoesNotContain(this, ledger.Disposed);
            ledger.Used.Enqueue(this);
            ledger.Used.Enqueue(session);
            return context.Attempt < 3 ? throw new IOException("Not yet.") : input + 1;
        }

        public void Dispose() => ledger.Disposed.Enqueue(this);
    }

    private sealed class Stubborn : IStep<int, int>
    {
        public static void Configure(StepOptions step) => step.Name("mule").Retry(0);

        public Task<int> RunAsync(int input, StepContext context) => throw new IOException("No.");
    }

    private sealed class Describe : IStep<(int, string, bool, int), string>
    {
        public Task<string> RunAsync((int, string, bool, int) input, StepContext context) =>
            Task.FromResult($"{input.Item1} {input.Item2} {input.Item3} {input.Item4}");
    }

    private sealed class Joins(Gate gate) : Workflow<int, string>
    {
        protected override Node<string> Define(Node<int> input)
        {
            var slow = input.Then("slow", (n, context) => gate.PassAsync(n, context.CancellationToken));
            var twice = input.Then("twice", n => n * 2);
            var four = Join(slow, input.Then("spell", n => $"#{n}"), input.Then("odd", n => n % 2 == 1), twice).Then<Describe, string>();
            return Join(four, JoinAll([slow, twice, input])).Map((text, all) => $"{text} | {string.Join(',', all)}");
        }
    }
}
