using System.Text.Json;
using Delphi.Samples;
using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

public sealed class MethodWaitTests
{
    private static readonly JsonElement Nothing = JsonElement.Parse("{}");

    private readonly CallLog _log = new();

    [Fact]
    public async Task Sleeps_and_timeouts_follow_the_moved_clock_and_run_no_finally_block_early()
    {
        var method = new Method<int, string>(async (_, flow) =>
        {
            var began = flow.Now;
            try
            {
                await flow.SleepAsync(TimeSpan.FromDays(2));
                var signal = await flow.WaitForAsync(Go, TimeSpan.FromDays(3));
                var answer = await flow.AskAsync<bool>("approve", "Well?", TimeSpan.FromDays(4));
                await flow.SleepUntilAsync(began.AddDays(10));
                return $"{signal.HasValue} {answer.HasValue} {(flow.Now - began).Days}";
            }
            finally
            {
                _log.Add("finally", 0);
            }
        });
        await using var host = await ClockedHost.StartAsync(
            delphi => delphi.AddWorkflow(method).Configure(options => options.Worker.MaxCachedMethods = 0));
        var run = await host.StartRunAsync(method, 0);

        await host.AdvanceAsync(TimeSpan.FromDays(9.5));
        Assert.Equal(StepStatus.Sleeping, (await run.GetAsync()).Step("sleep~2").Status);
        Assert.Empty(_log.All);
        await host.AdvanceAsync(TimeSpan.FromDays(1));

        Assert.Equal("False False 10", await run.ResultAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Signals_of_several_names_are_taken_in_the_order_sent_however_many_wait(bool replays)
    {
        var method = new Method<int, List<int>>(async (count, flow) =>
        {
            List<int> taken = [];
            while (taken.Count < count)
            {
                var first = await flow.WaitForFirstAsync(Other, Go);
                taken.Add(first.Is(Go, out var n) || first.Is(Other, out n) ? n : -1);
            }

            return taken;
        });
        await using var engine = await StartAsync(replays, method);
        var run = await engine.StartRunAsync(method, 120);
        await run.PauseAsync();
        foreach (var n in Enumerable.Range(0, 120))
        {
            await run.SignalAsync(n % 3 == 0 ? Other : Go, n);
        }

        await run.ResumeAsync();

        Assert.Equal(Enumerable.Range(0, 120), await run.ResultAsync());
    }

    [Fact]
    public async Task A_signal_that_came_in_time_beats_its_timeout_although_the_method_was_behind()
    {
        var method = new Method<int, string>(async (_, flow) =>
        {
            var (first, second) = (flow.WaitForAsync(Go, TimeSpan.FromHours(1)), flow.WaitForAsync(Other, TimeSpan.FromHours(1)));
            return $"{await first} {await second}";
        });
        await using var host = await ClockedHost.StartAsync(method);
        var run = await host.StartRunAsync(method, 0);
        await host.WhenIdleAsync();
        await run.PauseAsync();
        await run.SignalAsync(Go, 1);
        await run.SignalAsync(Other, 2);
        await host.AdvanceAsync(TimeSpan.FromHours(2));

        await run.ResumeAsync();

        Assert.Equal("1 2", await run.ResultAsync());
    }

    [Fact]
    public async Task A_question_is_listed_checked_and_answered_under_its_own_name_from_any_process()
    {
        var method = new Method<int, int>(async (_, flow) =>
            await flow.AskAsync<int>("amount", "First?") + await flow.AskAsync<int>("amount", "Second?"));
        await using var engine = await Engine.StartAsync(method);
        await using var client = await Engine.StartAsync([method], engine.Database, EngineHelpers.ClientOnly);
        var run = client.Client.Workflow(method).GetRun((await engine.StartRunAsync(method, 0)).Id);
        await run.UntilAsync("amount", StepStatus.WaitingHuman);

        await Assert.ThrowsAsync<DelphiValidationException>(() => run.AnswerAsync("amount", "many"));
        await run.AnswerAsync("amount", 1);
        await run.UntilAsync("amount~2", StepStatus.WaitingHuman);
        var repeat = await Assert.ThrowsAsync<DelphiConflictException>(() => run.AnswerAsync("amount", 1));
        var question = Assert.Single((await client.Client.ListQuestionsAsync()).Items);
        await run.AnswerAsync(question.Step, 2);

        Assert.Contains("the run is asking 'amount~2'", repeat.Message);
        Assert.Equal(("Second?", 3), (question.Prompt, await run.ResultAsync()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Requests_are_answered_or_refused_once_for_each_key_and_state_is_read_without_a_worker(bool replays)
    {
        var tally = new Tally();
        await using var engine = await StartAsync(replays, tally);
        var run = await engine.StartRunAsync(tally, Nothing);

        Assert.Equal(5, await run.RequestAsync(Tally.Add, new(5), "first"));
        var totals = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => run.RequestAsync(Tally.Add, new(1))));
        Assert.Equal(Enumerable.Range(6, 20), totals.Order().Select(total => (int)total));
        Assert.Equal(5, await run.RequestAsync(Tally.Add, new(5), "first"));
        Assert.Equal(
            "n cannot be negative.", (await Assert.ThrowsAsync<RequestRefusedException>(() => run.RequestAsync(Tally.Add, new(-1)))).Message);
        await Assert.ThrowsAsync<DelphiValidationException>(() => run.RequestAsync(new Request<string, long>("add"), "five"));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => run.RequestAsync(new Request<int, long>("subtract"), 1));
        await run.SignalAsync(Tally.Close, Nothing);
        Assert.Equal(25, await run.ResultAsync());
        await Assert.ThrowsAsync<DelphiConflictException>(() => run.RequestAsync(Tally.Add, new(1)));

        await using var reader = await engine.DeployAsync();
        Assert.Equal(25, (await reader.Client.GetRun(run.Id).GetStateAsync(Tally.Total)).Value);
        Assert.Equal(["total"], (await reader.Client.GetRun(run.Id).GetStateAsync()).Keys);
    }

    [Fact]
    public async Task The_sender_of_a_request_hears_if_the_run_ends_without_a_reply()
    {
        var method = new Method<int, long>(async (_, flow) => (await flow.WaitForAsync(Tally.Add)).Data.N, workflow => workflow.Accepts(Tally.Add));
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);

        var error = await Assert.ThrowsAsync<DelphiConflictException>(() => run.RequestAsync(Tally.Add, new(7)));

        Assert.Contains("COMPLETED and has not replied", error.Message);
    }

    [Fact]
    public async Task A_graph_publishes_state_and_answers_requests_and_a_refusal_changes_nothing()
    {
        var graph = new Flow<int, int>(
            input => input.WaitFor(Go).Then("finish", async (_, step) => (int)(await step.GetAsync(Tally.Total)).Or(-1)),
            workflow => workflow.OnRequest(Tally.Add, async (add, step) =>
            {
                var total = (await step.GetAsync(Tally.Total)).Or(0) + add.N;
                step.Set(Tally.Total, total);
                return add.N < 0 ? throw new RequestRefusedException("No.") : step.Attempt > 1 ? total : throw new IOException("Again.");
            }));
        await using var engine = await Engine.StartAsync(graph);
        var run = await engine.StartRunAsync(graph, 0);
        Assert.False((await run.GetStateAsync(Tally.Total)).HasValue);

        Assert.Equal(2, await run.RequestAsync(Tally.Add, new(2), "key"));
        Assert.Equal(2, await run.RequestAsync(Tally.Add, new(2), "key"));
        await Assert.ThrowsAsync<RequestRefusedException>(() => run.RequestAsync(Tally.Add, new(-1)));
        Assert.Equal(5, await run.RequestAsync(Tally.Add, new(3)));
        await run.SignalAsync(Go, 0);

        Assert.Equal((5, 5), (await run.ResultAsync(), (await run.GetStateAsync(Tally.Total)).Value));
    }
}
