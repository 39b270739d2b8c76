using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

public sealed class MethodMisuseTests
{
    private const string Foreign = "Write flow.SleepAsync for Task.Delay";

    private static readonly Dictionary<string, (Func<WorkflowContext, Task> Method, string Error)> Cases = new()
    {
        ["a delay"] = (_ => Task.Delay(TimeSpan.FromDays(1)), Foreign),
        ["a delay beside a wait"] = (flow => Task.WhenAny(flow.WaitForAsync(Go), Task.Delay(300)), Foreign),
        ["ConfigureAwait"] = (async flow => await flow.StepAsync("one", () => 1).ConfigureAwait(false), Foreign),
        ["a call in a step"] = (flow => flow.StepAsync("outer", () => flow.StepAsync("inner", () => 1)), "was used inside a step"),
        ["a race of other tasks"] =
            (flow => flow.RaceAsync(Task.WhenAll(flow.WaitForAsync(Go), flow.WaitForAsync(Go))), "Wrap any other in flow.ScopeAsync"),
        ["a race with a call outside the pass"] = (flow => RaceInLoop(flow, flow.WaitForAsync(Go)), "or race the whole loop"),
        ["a break outside a loop"] = (flow => Task.FromResult(flow.Break(1)), "outside flow.LoopAsync"),
        ["a loop that awaits nothing"] = (flow => flow.LoopAsync("spin", 0, Task.FromResult), "without waiting for any"),
        ["an endless sleep"] = (flow => flow.SleepAsync(Timeout.InfiniteTimeSpan), "To wait without a limit"),
        ["too many waits"] = (flow => Task.WhenAll(Enumerable.Range(0, 1001).Select(_ => flow.WaitForAsync(Go))), "1,000 is the most"),
        ["labels on a lambda"] = (flow => flow.StepAsync("far", () => 1, step => step.RequireLabels("gpu")), "workflow.RemoteStep<TStep>()"),
        ["an unknown child"] = (flow => flow.Child<Samples.CountUp>().RunAsync(new(1)), "Call AddWorkflow<CountUp>()"),
        ["an abstract output"] = (flow => flow.StepAsync("open", () => Stream.Null), "Stream is abstract"),
        ["an awaitable output"] = (flow => flow.StepAsync("send", () => Task.Delay(1).ConfigureAwait(false)), "async () => await"),
        ["Task.WhenEach"] = (async flow => await Task.WhenEach(flow.WaitForAsync(Go, TimeSpan.Zero)).GetAsyncEnumerator().MoveNextAsync(), Foreign),
        ["a blank name"] = (flow => flow.StepAsync(" ", () => 1), "A call's name is empty."),
    };

    [Fact]
    public async Task Each_fails_its_run_with_a_message_that_says_what_to_write()
    {
        var method = new Method<string, int>(async (name, flow) =>
        {
            await Cases[name].Method(flow);
            return 0;
        });
        await using var engine = await Engine.StartAsync(method);

        foreach (var (name, (_, error)) in Cases)
        {
            Assert.Contains(error, $"{name}: {(await (await engine.StartRunAsync(method, name)).FailureAsync()).Message}");
        }
    }

    [Fact]
    public async Task A_method_that_blocks_strands_its_run_and_loses_no_steps_output()
    {
        using var release = new ManualResetEventSlim();
        var method = new Method<bool, int>(async (afterStep, flow) =>
        {
            var value = afterStep ? await flow.StepAsync("first", () => 1) : 0;
            release.Wait();
            return value;
        });
        await using var engine = await Engine.StartAsync(method);
        try
        {
            var (atOnce, later) = (await engine.StartRunAsync(method, false), await engine.StartRunAsync(method, true));

            Assert.Contains(".Result or .Wait()", (await atOnce.UntilAsync(run => run.Stranded is not null, "the run to be stranded")).Stranded);
            var stranded = await later.UntilAsync(run => run.Stranded is not null, "the other to be stranded");
            Assert.Equal((StepStatus.Completed, 1), (stranded.Step("first").Status, stranded.Step("first").Attempts));
        }
        finally
        {
            release.Set();
        }
    }

    [Fact]
    public async Task What_belongs_to_the_other_kind_is_refused_when_the_host_starts()
    {
        Workflow[] wrong =
        [
            new Flow<int, int>(input => input, workflow => workflow.Accepts(Go)),
            new Flow<int, int>(input => input.WaitForFirst("first", [Samples.Tally.Add]).Map(_ => 0)),
        ];

        foreach (var workflow in wrong)
        {
            await Assert.ThrowsAsync<WorkflowDefinitionException>(() => Engine.StartAsync(workflow));
        }
    }

    private static Task<int> RaceInLoop(WorkflowContext flow, Task<int> outer) =>
        flow.LoopAsync("loop", 0, _ => flow.RaceAsync(outer, flow.WaitForAsync(Other)));
}
