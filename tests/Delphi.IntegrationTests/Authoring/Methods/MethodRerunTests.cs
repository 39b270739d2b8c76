using System.Collections.Concurrent;
using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

public sealed class MethodRerunTests
{
    private static readonly State<string> Stage = new("stage");

    private readonly CallLog _log = new();
    private readonly ConcurrentDictionary<string, ConcurrentQueue<string>> _keys = new();
    private volatile bool _isBroken = true;

    public static TheoryData<string> Ways => ["WhenAll of steps", "WhenAll of methods", "ForEachAsync", "one by one"];

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task A_retry_makes_every_failed_call_again_under_its_key_and_no_other(string way)
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await Task.WhenAny(flow.FailAsync("got over"));
            int[] items = [1, 2, 3, 4];
            return (way switch
            {
                "WhenAll of steps" => await Task.WhenAll(items.Select(PayAsync)),
                "WhenAll of methods" => await Task.WhenAll(items.Select(async n => await PayAsync(n))),
                "ForEachAsync" => await flow.ForEachAsync("each", items, PayAsync),
                _ => await OneByOneAsync(items),
            }).Sum();

            Task<int> PayAsync(int n) => KeyedAsync(flow, "pay", n, fails: n is 1 or 3, label: $"pay {n}");

            async Task<int[]> OneByOneAsync(int[] all)
            {
                List<Task<int>> payments = [];
                foreach (var n in all)
                {
                    payments.Add(await Task.WhenAny(PayAsync(n)));
                }

                return payments.Exists(task => task.IsFaulted)
                    ? throw new AggregateException(payments.Select(task => task.Exception).OfType<Exception>())
                    : await Task.WhenAll(payments);
            }
        });
        await using var engine = await Engine.StartAsync(method);

        var run = await FailAndRetryAsync(engine, method);

        Assert.Equal(10, await run.ResultAsync());
        Assert.Equal(["pay 1: 2 with 1", "pay 2: 1 with 1", "pay 3: 2 with 1", "pay 4: 1 with 1"], Keys());
        Assert.Single(await run.HistoryLinesAsync(), "step_started got over");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_a_rollback_undone_steps_get_new_keys_and_only_what_is_safe_to_repeat_follows_them(bool replays)
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await KeyedAsync(flow, "before");
            var beside = KeyedAsync(flow, "beside");
            await flow.StepAsync("reserve", step => NoteKey(step), rollback: _ => _log.AddAsync("undo"));
            flow.Set(Stage, "reserved");
            var signal = await flow.WaitForAsync(Go);
            await KeyedAsync(flow, "plain");
            await flow.StepAsync("book", step => NoteKey(step), step => step.Transactional());
            await beside;
            return signal + await KeyedAsync(flow, "ship", 1, fails: true);
        });
        await using var engine = await StartAsync(replays, method);
        var run = await engine.StartRunAsync(method, 0);
        await run.SignalAsync(Go, 5);
        await run.FailureAsync();
        await run.RetryAsync();
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        Assert.Equal(6, await run.ResultAsync());
        Assert.Equal(["before: 1 with 1", "beside: 1 with 1", "book: 1 with 1", "plain: 3 with 1", "reserve: 3 with 3", "ship: 3 with 1"], Keys());
        Assert.Equal(["undo", "undo"], _log.All);
    }

    [Fact]
    public async Task A_retry_takes_up_the_child_that_failed()
    {
        var child = new Child(this);
        var method = new Method<int, int>((_, flow) => flow.Child<Child>().RunAsync(4));
        await using var engine = await Engine.StartAsync(method, child);

        var run = await FailAndRetryAsync(engine, method);

        Assert.Equal(4, await run.ResultAsync());
        Assert.Equal(["first: 1 with 1", "second: 2 with 1"], Keys());
        Assert.Equal(2, await engine.CountAsync("runs"));
    }

    [Fact]
    public async Task A_fork_keeps_what_does_not_follow_its_call_and_leaves_the_sources_steps_to_the_source()
    {
        var method = new Method<int, string>(async (_, flow) =>
        {
            var id = flow.NewGuid();
            var signal = await flow.UndoableAsync(_log, "reserve") + await flow.WaitForAsync(Go);
            flow.Set(Stage, "reserved");
            await Task.WhenAll(KeyedAsync(flow, "left"), KeyedAsync(flow, "right"));
            await flow.StepAsync("last", () => _isBroken ? 0 : throw new NonRetryableException("Not in a fork."));
            flow.Set(Stage, "done");
            return $"{id} {signal}";
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.SignalAsync(Go, 5);
        var result = await run.ResultAsync();

        Assert.Equal(result, await (await run.ForkAsync("left")).ResultAsync());
        Assert.Equal(["left: 2 with 2", "right: 1 with 1"], Keys());
        _isBroken = false;
        var failing = await run.ForkAsync("last");
        await failing.FailureAsync();

        Assert.Equal(["reserve"], _log.All);
        Assert.Equal("reserved", (await failing.GetStateAsync(Stage)).Value);
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => run.ForkAsync("none"));
    }

    [Fact]
    public async Task A_fork_from_before_a_loop_makes_all_its_passes_and_a_dropped_pass_is_refused()
    {
        var method = new Method<int, int>(async (_, flow) => await flow.LoopAsync("loop", await flow.NoteAsync(_log, "first"), async n =>
            await flow.LoopAsync("inner", n, async m => flow.Break(await flow.NoteAsync(_log, "pass", m))) == 2 ? flow.Break(n) : n + 1));
        await using var engine = await StartAsync(replays: true, method);
        var run = await engine.StartRunAsync(method, 0);
        await run.ResultAsync();

        Assert.Equal(2, await (await run.ForkAsync("first")).ResultAsync());

        Assert.Equal(8, _log.All.Length);
        await Assert.ThrowsAsync<DelphiConflictException>(() => run.ForkAsync("loop[1]:inner[0]:pass"));
    }

    private Task NoteKey(StepContext step, string? label = null)
    {
        _keys.GetOrAdd(label ?? step.StepName, _ => new()).Enqueue(step.IdempotencyKey);
        return Task.CompletedTask;
    }

    private string[] Keys() => [.. _keys.Select(each => $"{each.Key}: {each.Value.Count} with {each.Value.Distinct().Count()}").Order()];

    private Task<int> KeyedAsync(WorkflowContext flow, string name, int value = 0, bool fails = false, string? label = null) =>
        flow.StepAsync(name, async step =>
        {
            await NoteKey(step, label);
            return fails && _isBroken ? throw new NonRetryableException("It broke.") : value;
        });

    private async Task<RunHandle<int>> FailAndRetryAsync(Engine engine, Workflow<int, int> workflow)
    {
        var run = await engine.StartRunAsync(workflow, 0);
        await run.FailureAsync();
        _isBroken = false;
        await run.RetryAsync();
        return run;
    }

    private sealed class Child(MethodRerunTests test) : AsyncWorkflow<int, int>
    {
        protected override async Task<int> RunAsync(int n, WorkflowContext flow) =>
            await test.KeyedAsync(flow, "first") + await test.KeyedAsync(flow, "second", n, fails: true);
    }
}
