using static Delphi.ClientTests.Clients;

namespace Delphi.ClientTests;

public sealed class KestrelRunTests(KestrelFixture fixture) : RunContract(fixture.Api), IClassFixture<KestrelFixture>;

public sealed class FunctionsRunTests(FunctionsFixture fixture) : RunContract(fixture.Api), IClassFixture<FunctionsFixture>;

/// <summary>Starts, reads and operates runs through the generated client.</summary>
public abstract class RunContract(ApiHost host)
{
    private readonly DelphiApi _api = host.Connect();

    [Fact]
    public async Task A_typed_start_takes_every_option_and_the_run_is_found_by_every_filter()
    {
        const long Large = 9_007_199_254_740_993;
        var started = await _api.StartChain3Async(
            "acme", new() { N = Large }, delaySeconds: 0.00001, timeoutSeconds: 600.5, Priority.High, ["a b", "c,d"], Durability.Committed,
            maxTokens: Large, maxCost: 1.25m, maxSteps: 50, maxTaskExecutions: 60, idempotency_Key: "typed");

        var run = await _api.GetRunAsync("acme", started.RunId, waitSeconds: 60);

        Assert.Equal((RunStatus.COMPLETED, Large, 1.25m, 3), (run.Status, run.Budget.Tokens, run.Budget.Cost, run.Usage.Steps));
        Assert.Contains($"{Large + 3}", Json(run.Output));
        Assert.All(run.Steps, step => Assert.Equal(StepStatus.COMPLETED, step.Status));
        var (from, before) = (run.CreatedAt.ToOffset(TimeSpan.FromHours(5.5)), run.CreatedAt.AddSeconds(1));
        var found = await _api.ListRunsAsync("acme", "chain3", [RunStatus.WAITING_HUMAN, RunStatus.COMPLETED], from, before, ["a b", "c,d"]);
        Assert.Equal(run.RunId, found.Items.Single().RunId);
        Assert.Equal(1, (await _api.CountRunsAsync("acme", search: $"{run.RunId}")).Count);
        Assert.Equal(0, (await _api.CountRunsAsync("acme", stranded: true)).Count);
        Assert.Equal(2, (await _api.GetRunHistoryAsync("acme", run.RunId, after: 1, limit: 1)).Next);
        Assert.Equal(run.RunId, (await _api.GetTraceAsync("acme", run.TraceId)).Runs.Single().RunId);
        Assert.Contains("chain3", (await _api.GetOverviewAsync("acme", periodSeconds: 60, periods: 5)).Workflows.Keys);
        var last = (await _api.GetRunGraphAsync("acme", run.RunId)).Nodes.Last().Name;
        Assert.Equal(run.RunId, (await _api.UntilAsync((await _api.ForkRunAsync("acme", run.RunId, new() { Step = last })).RunId)).ForkedFromRunId);
    }

    [Fact]
    public async Task A_batch_is_paged_paused_cancelled_and_retried()
    {
        var batch = new NewRuns { Items = [new() { Input = new { } }, new() { Input = 1, IdempotencyKey = "second" }] };
        var ids = (await _api.StartRunsAsync("acme", "await_reply", batch, tag: ["batch"])).RunIds.ToArray();
        var first = await _api.ListRunsAsync("acme", tag: ["batch"], limit: 1);
        var second = await _api.ListRunsAsync("acme", tag: ["batch"], cursor: first.Next);
        Assert.Equal(ids.Order(), first.Items.Concat(second.Items).Select(run => run.RunId).Order());

        await _api.PauseRunAsync("acme", ids[0]);
        await _api.UntilAsync(ids[0], RunStatus.PAUSED);
        await _api.ResumeRunAsync("acme", ids[0]);
        await _api.CancelRunAsync("acme", ids[0]);
        var cancelled = await _api.CancelRunsAsync("acme", new() { RunIds = [ids[1], Guid.Empty], Reason = "Not needed." });
        Assert.Equal((ids[1], $"{Guid.Empty}"), (cancelled.Done.Single(), cancelled.Refused.Keys.Single()));
        await Task.WhenAll(ids.Select(id => _api.UntilAsync(id, RunStatus.CANCELLED)));

        await _api.RetryRunAsync("acme", ids[0]);
        Assert.Equal([ids[1]], (await _api.RetryRunsAsync("acme", new() { RunIds = [ids[1]] })).Done);
        Assert.Null((await _api.SendSignalAsync("acme", ids[0], "reply", new { yes = true }, "once")).Warning);
        Assert.Equal("""{"yes":true}""", Json((await _api.UntilAsync(ids[0])).Output));
    }

    [Fact]
    public async Task A_question_is_answered()
    {
        var run = (await _api.StartOrderAsync("acme", new() { Sku = "piano", Quantity = 1, Amount = 5000.01m, Address = "Elm Street" })).RunId;
        Assert.Null((await _api.UntilAsync(run, RunStatus.WAITING_HUMAN)).Output);

        var question = (await _api.ListQuestionsAsync("acme", "order", limit: 1)).Items.Single();
        await _api.AnswerStepAsync("acme", question.RunId, question.Step, new { approved = true });

        Assert.Contains("track-", Json((await _api.UntilAsync(run)).Output));
    }

    [Fact]
    public async Task An_async_method_replies_and_shows_its_state_and_calls()
    {
        var run = (await _api.StartRunAsync("acme", "tally", new { })).RunId;

        Assert.Equal("5", Json((await _api.SendRequestAsync("acme", run, "add", new { n = 5 }, waitSeconds: 60, "add-1")).Reply));
        Assert.Equal("5", Json((await _api.GetRunStateAsync("acme", run))["total"]));
        Assert.Contains((await _api.ListRunCallsAsync("acme", run, limit: 10)).Items, call => call is { Kind: "signal", EndedAt: null });
        Assert.Equal("n cannot be negative.", (await RefusedAsync(400, () => _api.SendRequestAsync("acme", run, "add", new { n = -1 }))).Detail);
    }

    [Fact]
    public async Task Streams_and_histories_are_read_and_followed_while_they_are_open()
    {
        var run = (await _api.StartAwaitReplyAsync("acme", new { }, durability: Durability.Committed)).RunId;
        Assert.Equal(0, (await _api.AppendToStreamAsync("acme", run, "log", "first")).Offset);
        Assert.Equal(1, (await _api.AppendManyToStreamAsync("acme", run, "log", new() { Values = [2, null] })).Offset);

        using var items = await _api.FollowStreamAsync("acme", run, "log", last_Event_ID: 0);
        using var history = await _api.FollowRunAsync("acme", run, after: 1);
        await _api.CloseStreamAsync("acme", run, "log");
        await _api.CancelRunAsync("acme", run, new() { Force = true });

        Assert.Equal(["2", "null"], (await _api.ReadStreamAsync("acme", run, "log", from: 1, limit: 5)).Items.Select(item => Json(item.Value)));
        Assert.True((await _api.ListStreamsAsync("acme", run)).Items.Single().Closed);
        Assert.Equal(["id: 1", "id: 2", "event: end"], (await LinesAsync(items)).Where(line => line is ['i' or 'e', ..]));
        Assert.Contains(await LinesAsync(history), line => line.Contains("CANCELLED", StringComparison.Ordinal));

        static async Task<string[]> LinesAsync(FileResponse events)
        {
            using var reader = new StreamReader(events.Stream);
            return (await reader.ReadToEndAsync().WaitAsync(RunWaits.MaxWait)).Split('\n');
        }
    }

    [Fact]
    public async Task Errors_arrive_as_typed_problems()
    {
        var invalid = await RefusedAsync(400, () => _api.StartOrderAsync("acme", new() { Sku = "a", Quantity = 0, Amount = 1, Address = "b" }));

        Assert.Equal(["$.quantity"], invalid.Errors.Keys);
        Assert.Null((await RefusedAsync(404, () => _api.GetRunAsync("acme", Guid.NewGuid()))).Errors);
        await RefusedAsync(401, () => host.Connect(key: null).ListRunsAsync("acme"));
    }
}
