using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Authoring.Limits;

public sealed class StepLimitTests
{
    private static readonly SharedLimit Provider = new("provider", 2);

    private readonly CallLog _callLog = new();
    private readonly Gate _gate = new();
    private readonly ConcurrentDictionary<string, int> _running = new();
    private readonly ConcurrentBag<(string Key, int AtOnce)> _seen = [];

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task A_limit_of_two_for_a_step_or_each_of_its_keys_holds_across_three_hosts(int keys)
    {
        var flow = new Flow<int, int>(n => n.Noted("before", _callLog).Do(
            "call",
            value => CountAsync($"{value % keys}"),
            step => _ = keys == 1 ? step.Concurrency(2) : step.Concurrency(2, (int value) => $"{value % keys}")));
        await using var first = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        await using var second = await Engine.StartAsync([flow], first.Database, EngineHelpers.PollOften);
        await using var third = await Engine.StartAsync([flow], first.Database, EngineHelpers.PollOften);

        var runs = (await Task.WhenAll(first.StartManyAsync(flow, 30), second.StartManyAsync(flow, 30), third.StartManyAsync(flow, 30)))
            .SelectMany(some => some).ToList();
        await UntilWaitingAsync(first.Client, 90 - (2 * keys));
        await _gate.UntilArrivalsAsync(2 * keys);
        _gate.Open();

        await runs.AllResultsAsync();
        Assert.Equal((90, 2), (_seen.Count, _seen.Max(each => each.AtOnce)));
        Assert.Equal(1, (await runs[^1].GetAsync()).Step("call").Attempts);
        Assert.Equal(0, await first.CountAsync("delphi.places"));
    }

    [Fact]
    public async Task A_shared_limit_holds_across_a_graph_a_fan_out_and_a_method_and_says_who_waits()
    {
        var graph = new Flow<int, int>(n => n.Do("call", _ => CountAsync(""), step => step.Concurrency(Provider)));
        var fanOut = new Flow<int, Nothing>(
            n => n.ForEach(count => Enumerable.Range(0, count)).Do("each", _ => CountAsync(""), step => step.Concurrency(Provider)), name: "fan");
        var method = new Method<int, int>(async (n, flow) =>
        {
            await flow.ForEachAsync("all", [1, 2, 3], _ => flow.StepAsync("call", () => CountAsync(""), step => step.Concurrency(Provider)));
            return n;
        });
        await using var engine = await Engine.StartAsync([graph, fanOut, method], configure: EngineHelpers.NeverPoll);
        var holders = await engine.StartManyAsync(graph, 2);
        await _gate.UntilArrivalsAsync(2);
        var many = await engine.StartRunAsync(fanOut, 100);
        await UntilWaitingAsync(engine.Client, 64);
        var calling = await engine.StartRunAsync(method, 0);

        var line = Assert.Single(await UntilWaitingAsync(engine.Client, 67));
        Assert.Equal((LimitKind.Shared, "provider", null, 2, 2), (line.Kind, line.Name, line.Key, line.Limit, line.Holding));
        Assert.Equal(holders.Select(run => run.Id).Order(), line.HoldingRunIds.Order());
        Assert.Equal([many.Id], line.NextRunIds);
        Assert.Equal("The limit of 'provider' lets 2 run at once.", (await many.GetAsync()).Step("each").WaitingFor);
        Assert.Equal(line.Rule, (await calling.GetAsync()).WaitingFor);
        Assert.All((await calling.GetCallsAsync()).Items, call => Assert.Equal(line.Rule, call.WaitingFor));

        _gate.Open();
        await Task.WhenAll(many.ResultAsync(), calling.ResultAsync());
        Assert.Equal((105, 2), (_seen.Count, _seen.Max(each => each.AtOnce)));
    }

    [Fact]
    public async Task A_run_that_sleeps_backs_off_or_is_paused_holds_no_place()
    {
        var flow = new Flow<string, string>(name => name
            .Do(
                "call",
                (n, step) => _callLog.Add($"{n} {step.Attempt}", n == "flaky" && step.Attempt == 1) ? throw new IOException() : Task.CompletedTask,
                step => step.Concurrency(1).Retry(1, Backoff.Fixed(TimeSpan.FromHours(1))))
            .Sleep("rest", TimeSpan.FromDays(1)));
        await using var host = await ClockedHost.StartAsync(flow);
        var flaky = await host.StartRunAsync(flow, "flaky");
        await host.StartRunAsync(flow, "first");
        await host.StartRunAsync(flow, "second");
        await host.WhenIdleAsync();
        Assert.Equal(["flaky 1", "first 1", "second 1"], _callLog.All);
        Assert.Empty(await host.Client.ListLimitsAsync());

        await flaky.PauseAsync();
        await host.AdvanceAsync(TimeSpan.FromHours(2));
        Assert.Empty(await host.Client.ListLimitsAsync());
        await flaky.ResumeAsync();
        await _callLog.UntilAsync("flaky 2");
    }

    [Fact]
    public async Task Places_go_by_priority_then_age_and_pass_over_runs_that_were_cancelled_or_paused()
    {
        var flow = new Flow<string, string>(name => name.Then("call", n => _gate.PassAsync(_callLog.Add(n, n)), step => step.Concurrency(1)));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        Dictionary<string, RunHandle<string>> runs = [];
        foreach (var name in (string[])["holder", "cancelled", "paused", "old", "new", "urgent"])
        {
            runs[name] = await engine.StartRunAsync(flow, name, new() { Priority = name == "urgent" ? Priority.High : null });
        }

        await runs["cancelled"].CancelAsync();
        await runs["paused"].PauseAsync();
        _gate.Open();
        await runs["new"].ResultAsync();
        await runs["paused"].ResumeAsync();
        await runs["cancelled"].RetryAsync();

        await runs.Values.AllResultsAsync();
        Assert.Equal(["holder", "urgent", "old", "new", "paused", "cancelled"], _callLog.All);
    }

    [Fact]
    public async Task A_backlog_behind_one_key_takes_none_of_a_shared_limit_from_other_keys()
    {
        var flow = new Flow<string, string>(key => key.Then(
            "call", k => k == "busy" ? _gate.PassAsync(k) : Task.FromResult(k), step => step.Concurrency(Provider).Concurrency(1, (string k) => k)));
        await using var engine = await Engine.StartAsync(flow);
        var backlog = await engine.Client.Workflow(flow).StartManyAsync(Enumerable.Repeat("busy", 300));
        await UntilWaitingAsync(engine.Client, 299);

        Assert.Equal("other", await engine.RunAsync(flow, "other"));

        Assert.Equal(
            [("flow/call", "busy", 1, 299), ("provider", null, 1, 0)],
            (await engine.Client.ListLimitsAsync()).Select(line => (line.Name, line.Key, line.Holding, line.Waiting)));
        _gate.Open();
        await backlog.AllResultsAsync();
    }

    [Fact]
    public async Task Steps_that_name_two_limits_in_either_order_never_wait_for_each_other()
    {
        var (left, right) = (new SharedLimit("left", 1), new SharedLimit("right", 1));
        var flow = new Flow<int, int>(n => Joins.Both(
            n.Do("one", _ => CountAsync(""), step => step.Concurrency(left).Concurrency(right)),
            n.Do("other", _ => CountAsync(""), step => step.Concurrency(right).Concurrency(left).Transactional())).Map((one, _) => one));
        await using var engine = await Engine.StartAsync(flow);
        await using var second = await Engine.StartAsync([flow], engine.Database);
        _gate.Open();

        await (await engine.StartManyAsync(flow, 25)).AllResultsAsync();

        Assert.Equal((50, 1), (_seen.Count, _seen.Max(each => each.AtOnce)));
    }

    [Fact]
    public async Task A_rollback_takes_a_place_under_its_steps_key()
    {
        var flow = new Flow<int, int>(n => n
            .Do("call", _ => Task.CompletedTask, step => step.Concurrency(1, (int value) => $"{value}"), (value, _) => CountAsync($"{value}"))
            .WaitFor(new Signal<int>("go")));
        await using var engine = await Engine.StartAsync(flow);
        var runs = await engine.Client.Workflow(flow).StartManyAsync([7, 7, 8]);
        await Task.WhenAll(runs.Select(run => run.UntilAsync("go", StepStatus.WaitingSignal)));

        await Task.WhenAll(runs.Select(run => run.CancelAsync(rollback: true)));

        Assert.Equal("7", (await UntilWaitingAsync(engine.Client, 1))[0].Key);
        await _gate.UntilArrivalsAsync(2);
        _gate.Open();
        await Task.WhenAll(runs.Select(run => run.UntilAsync(RunStatus.Cancelled)));
        Assert.Equal((3, 1), (_seen.Count, _seen.Max(each => each.AtOnce)));
    }

    [Fact]
    public async Task A_start_in_an_open_transaction_holds_up_nobody_and_takes_its_turn_once_committed()
    {
        var flow = new Flow<int, int>(n => n.Then("call", value => value + 1, step => step.Concurrency(1)));
        await using var engine = await Engine.StartAsync(flow);
        await engine.RunAsync(flow, 0);
        await using var connection = new Npgsql.NpgsqlConnection(engine.Database);
        await connection.OpenAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        var inside = await engine.Client.Workflow(flow).StartManyAsync(Enumerable.Range(0, 200), new() { Transaction = transaction });

        Assert.Equal(2, await engine.RunAsync(flow, 1));
        await transaction.CommitAsync();

        Assert.Equal(Enumerable.Range(1, 200), await inside.AllResultsAsync());
    }

    [Fact]
    public async Task A_step_is_woken_even_if_a_scan_that_began_before_it_was_parked_is_still_open()
    {
        var before = new Gate();
        var flow = new Flow<int, int>(n => n
            .Then("before", value => value == 0 ? Task.FromResult(value) : before.PassAsync(value))
            .Gated("call", _gate, step => step.Concurrency(1)));
        await using var engine = await Engine.StartAsync(flow);
        var holder = await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();
        var next = await engine.StartRunAsync(flow, 1);
        await before.UntilArrivalsAsync();
        await using var connection = new Npgsql.NpgsqlConnection(engine.Database);
        await connection.OpenAsync();
        await using var scan = await connection.BeginTransactionAsync();

        // A cursor sees rows as they were when it was declared, and locks them as they are when it is read.
        await using var declare = new Npgsql.NpgsqlCommand(
            "DECLARE scan CURSOR FOR SELECT FROM delphi.queue WHERE run_id = $1 AND due_at < now() + interval '1 day' FOR UPDATE SKIP LOCKED",
            connection)
        {
            Parameters = { new() { Value = next.Id } },
        };
        await declare.ExecuteNonQueryAsync();
        before.Open();
        await Wait.UntilAsync(async () => await engine.Client.ListLimitsAsync() is [{ Waiting: 1 }], "the second to be in line");
        await using var fetch = new Npgsql.NpgsqlCommand("FETCH ALL scan", connection);
        await fetch.ExecuteNonQueryAsync();
        _gate.Open();
        await holder.ResultAsync();
        await scan.CommitAsync();

        Assert.Equal(1, await next.ResultAsync());
    }

    [Fact]
    public async Task A_place_comes_free_when_its_holders_process_has_gone()
    {
        var flow = new Flow<int, int>(n => n.Gated("call", _gate, step => step.Concurrency(1)));
        await using var first = await Engine.StartAsync(flow);
        var runs = await first.StartManyAsync(flow, 3);
        await _gate.UntilArrivalsAsync();
        await first.StopAsync();
        _gate.Open();

        await using var second = await Engine.StartAsync([flow], first.Database);

        await Task.WhenAll(runs.Select(run => second.Client.GetRun(run.Id).ResultAsync()));
        Assert.Equal(4, _gate.Arrivals);
    }

    [Fact]
    public async Task Keys_that_differ_only_past_what_is_stored_stay_apart_and_one_that_throws_fails_its_step()
    {
        var flow = new Flow<int, int>(n => n.Gated("call", _gate, step =>
            step.Concurrency(1, (int value) => value < 0 ? throw new FormatException("No key.") : $"\0{new string('k', 5000)}{value}")));
        await using var engine = await Engine.StartAsync(flow);

        await engine.StartManyAsync(flow, 2);
        await _gate.UntilArrivalsAsync(2);

        Assert.Contains("No key.", (await (await engine.StartRunAsync(flow, -1)).FailureAsync()).Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_methods_step_class_is_keyed_by_its_input_and_a_lambda_must_be_given_its_key()
    {
        var method = new Method<int, int>(async (n, flow) => n < 0
            ? await flow.StepAsync("call", () => n, step => step.Concurrency(1, (int value) => $"{value}"))
            : await flow.Step<Keyed>().RunAsync(n));
        await using var engine = await Engine.StartAsync([method], add: delphi => delphi.Services.AddSingleton(_gate));

        var runs = await engine.Client.Workflow(method).StartManyAsync([1, 1, 2]);

        Assert.Equal([("method/keyed", "1")], (await UntilWaitingAsync(engine.Client, 1)).Take(1).Select(line => (line.Name, line.Key)));
        _gate.Open();
        await runs.AllResultsAsync();
        Assert.Contains(
            "Give its limit the key itself", (await (await engine.StartRunAsync(method, -1)).FailureAsync()).Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_step_keeps_to_both_a_limit_with_a_key_and_one_without()
    {
        var flow = new Flow<string, string>(key => key.Do("call", _ => CountAsync(""), step => step.Concurrency(2).Concurrency(1, (string k) => k)));
        await using var engine = await Engine.StartAsync(flow);
        var runs = await engine.Client.Workflow(flow).StartManyAsync(["", "", "a", "b", "c"]);
        await UntilWaitingAsync(engine.Client, 3);
        await _gate.UntilArrivalsAsync(2);
        _gate.Open();
        await runs.AllResultsAsync();
        Assert.Equal(2, _seen.Max(each => each.AtOnce));
    }

    [Theory]
    [InlineData(LimitKind.Step)]
    [InlineData(LimitKind.Workflow)]
    [InlineData(LimitKind.CancelOlder)]
    public async Task A_step_that_reads_from_a_snapshot_passes_its_place_to_one_who_came_after_that(LimitKind kind)
    {
        var flow = new Flow<int, int>(
            n => n.Then("call", ReadSnapshotAsync, step => (kind == LimitKind.Step ? step.Concurrency(1) : step).Transactional()),
            workflow => _ = kind switch
            {
                LimitKind.Workflow => workflow.Concurrency(1),
                LimitKind.CancelOlder => workflow.Singleton(WhileRunning.CancelOlder),
                _ => workflow,
            });
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        await engine.StartRunAsync(flow, 1);
        await _gate.UntilArrivalsAsync();
        var second = await engine.StartRunAsync(flow, 2);
        await UntilWaitingAsync(engine.Client, 1);
        _gate.Open();

        Assert.Equal(2, await second.ResultAsync());
        await Wait.UntilAsync(async () => (await engine.Client.ListLimitsAsync()).Count == 0, "every place to be free");
    }

    [Fact]
    public async Task A_step_that_reads_from_a_snapshot_does_not_give_its_successor_a_place_that_was_taken_after_that()
    {
        var (one, inside) = (new SharedLimit("one", 1), new Gate());
        var strict = new Flow<int, int>(n => n
            .Then("read", ReadSnapshotAsync, step => step.Transactional()).Gated("call", inside, step => step.Concurrency(one)));
        var other = new Flow<int, int>(n => n.Gated("call", inside, step => step.Concurrency(one)), name: "other");
        await using var engine = await Engine.StartAsync([strict, other], configure: EngineHelpers.NeverPoll);
        var run = await engine.StartRunAsync(strict, 1);
        await _gate.UntilArrivalsAsync();
        await engine.StartRunAsync(other, 2);
        await inside.UntilArrivalsAsync();
        _gate.Open();

        Assert.Equal(1, Assert.Single(await UntilWaitingAsync(engine.Client, 1)).Holding);
        inside.Open();
        await run.ResultAsync();
    }

    private static async Task<IReadOnlyList<LimitDetails>> UntilWaitingAsync(DelphiClient client, int waiting)
    {
        IReadOnlyList<LimitDetails> lines = [];
        await Wait.UntilAsync(async () => (lines = await client.ListLimitsAsync()).Sum(line => line.Waiting) == waiting, $"{waiting} to wait");
        return lines;
    }

    private async Task<int> ReadSnapshotAsync(int value, StepContext context)
    {
        await using var command = new Npgsql.NpgsqlCommand("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1", context.Connection);
        await command.ExecuteNonQueryAsync();
        return await _gate.PassAsync(value);
    }

    private async Task CountAsync(string key)
    {
        _seen.Add((key, await _gate.PassAsync(_running.AddOrUpdate(key, 1, (_, count) => count + 1))));
        await Task.Yield();
        _running.AddOrUpdate(key, 0, (_, count) => count - 1);
    }

    internal sealed class Keyed(Gate gate) : IStep<int, int>
    {
        public static void Configure(StepOptions step) => step.Concurrency(1, (int value) => $"{value}");

        public Task<int> RunAsync(int input, StepContext context) => gate.PassAsync(input);
    }
}
