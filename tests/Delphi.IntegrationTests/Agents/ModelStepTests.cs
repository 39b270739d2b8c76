using System.ComponentModel.DataAnnotations;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using static Delphi.IntegrationTests.Agents.FakeModel;

namespace Delphi.IntegrationTests.Agents;

public sealed class ModelStepTests
{
    private static readonly ModelOptions Priced = new() { Skills = ["twice"], CostPerMillionInputTokens = 3, CostPerMillionOutputTokens = 15 };

    private int _skillCalls;

    [Fact]
    public async Task Text_reaches_the_runs_stream_while_the_model_is_still_answering()
    {
        var gate = new Gate();
        var model = new FakeModel(["Hel", "lo", gate, " there"]);
        var flow = Asking<string>(new() { Instructions = "Be brief.", Chat = new() { ModelId = "small", Tools = [new HostedWebSearchTool()] } });
        await using var engine = await model.HostAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);
        await Wait.UntilAsync(async () => await TextAsync(run) == "Hello", "the first words");
        gate.Open();

        Assert.Equal(("Hello there", "Hello there"), (await run.ResultAsync(), await TextAsync(run)));
        var (messages, options) = Assert.Single(model.Requests);
        Assert.Equal(["system Be brief.", "user Well?"], messages.Select(message => $"{message.Role} {message.Text}"));
        Assert.Equal(("small", null), (options.ModelId, options.ResponseFormat));
        Assert.IsType<HostedWebSearchTool>(Assert.Single(options.Tools!));
    }

    [Fact]
    public async Task A_typed_answer_is_asked_for_by_schema_and_sent_back_until_it_fits()
    {
        var model = new FakeModel(["Sure!"], ["""{"name": "Ada", "stars": 9}"""], ["```json\n", """{"name": "Ada", "stars": 5}""", "\n```"]);
        var flow = Asking<Rating>(new() { Stream = null });
        await using var engine = await model.HostAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);

        Assert.Equal(new("Ada", 5), await run.ResultAsync());
        var schema = Assert.IsType<ChatResponseFormatJson>(model.Requests[0].Options.ResponseFormat).Schema!.Value;
        Assert.Equal(["name", "stars"], schema.GetProperty("required").EnumerateArray().Select(name => name.GetString()));
        Assert.Contains("between 1 and 5", model.Requests[2].Messages[^1].Text);
        Assert.Equal((330, ""), ((await run.GetAsync()).Usage.Tokens, await TextAsync(run)));
    }

    [Fact]
    public async Task An_answer_that_is_no_object_is_asked_for_inside_one()
    {
        var model = new FakeModel(["""{"value": null}"""], ["""{"value": [1, 2]}"""]);
        var flow = Asking<int[]>();
        await using var engine = await model.HostAsync(flow);

        Assert.Equal((int[])[1, 2], await engine.RunAsync(flow, 0));
    }

    [Fact]
    public async Task A_retry_pays_for_no_recorded_turn_and_repeats_no_skill_and_the_failed_turn_still_counts()
    {
        var model = new FakeModel(
            [new TextReasoningContent("Hm.") { ProtectedData = "seal" }, Call("a", "twice", """{"value": 2}""")],
            [Call("b", "twice", """{"value": 4}""")],
            ["Ei", new HttpRequestException("The provider is away.")],
            ["Eight"]);
        var flow = Asking<string>(Priced);
        await using var engine = await model.HostAsync(flow, AddTwice);

        var run = await engine.StartRunAsync(flow, 0);

        Assert.Equal(("Eight", 4, 2), (await run.ResultAsync(), model.Requests.Length, _skillCalls));
        Assert.Equal(["a 4", "b 8"], model.ToolResults);
        Assert.Equal("seal", model.Requests[^1].Messages[1].Contents.OfType<TextReasoningContent>().Single().ProtectedData);
        var details = await run.GetAsync();
        Assert.Equal((2, 440, 0.0018m), (details.Step("ask").Attempts, details.Usage.Tokens, details.Usage.Cost));
        var streamed = (await run.Stream<string>("tokens").ReadAsync()).Items;
        Assert.Equal([("Ei", 1), ("Eight", 2)], streamed.Select(item => (item.Value, item.Attempt ?? 0)));
    }

    [Fact]
    public async Task Another_process_carries_a_conversation_on_from_its_last_recorded_turn()
    {
        var gate = new Gate();
        var (before, after) = (new FakeModel([Call("a", "twice", """{"value": 2}""")], [gate]), new FakeModel(["Four"]));
        var flow = Asking<string>(Priced);
        await using var first = await before.HostAsync(flow, AddTwice);
        var id = (await first.StartRunAsync(flow, 0)).Id;
        await gate.UntilArrivalsAsync();
        await first.StopAsync();

        await using var second = await Engine.StartAsync(
            [flow], first.Database, add: delphi => AddTwice(delphi.Services.AddSingleton<IChatClient>(after)));

        Assert.Equal(("Four", 1), ((await second.Client.GetRun(id).ResultAsync()).GetString(), _skillCalls));
        Assert.Equal(["a 4"], after.ToolResults);
    }

    [Fact]
    public async Task The_same_question_asked_twice_gets_two_answers_and_a_retry_gets_both_again()
    {
        var model = new FakeModel(["heads"], ["tails"]);
        var flow = new Flow<int, string>(n => n.Then("ask", async (_, step) =>
        {
            var tosses = $"{await step.AskModelAsync<string>("Toss.")} {await step.AskModelAsync<string>("Toss.")}";
            return step.Attempt == 1 ? throw new TimeoutException() : tosses;
        }));
        await using var engine = await model.HostAsync(flow);

        Assert.Equal(("heads tails", 2), (await engine.RunAsync(flow, 0), model.Requests.Length));
    }

    [Theory]
    [InlineData(150, 1, "Tokens would be 220")]
    [InlineData(1000, 0.0005, "Cost would be 0.0009")]
    public async Task A_conversation_stops_at_the_turn_that_goes_over_the_budget(long tokens, decimal cost, string error)
    {
        var model = new FakeModel([.. Enumerable.Range(0, 9).Select(turn => (object[])[Call($"{turn}", "twice", """{"value": 1}""")])]);
        var flow = Asking<string>(Priced);
        await using var engine = await model.HostAsync(flow, AddTwice);

        var run = await engine.StartRunAsync(flow, 0, new() { Budget = new() { Tokens = tokens, Cost = cost } });

        Assert.Contains(error, (await run.FailureAsync()).Error);
        Assert.Equal((2, 1), (model.Requests.Length, _skillCalls));
    }

    [Fact]
    public async Task Cancelling_the_run_cancels_the_request_and_what_it_used_is_counted()
    {
        var gate = new Gate();
        var flow = Asking<string>();
        await using var engine = await new FakeModel([gate]).HostAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();

        await run.CancelAsync();

        Assert.Equal(110, (await run.UntilAsync(RunStatus.Cancelled)).Usage.Tokens);
    }

    [Fact]
    public async Task What_no_retry_could_mend_fails_the_step_at_once_and_is_named()
    {
        (ModelOptions Options, string Error)[] cases =
        [
            (Priced with { MaxTurns = 2 }, "After 2 turns, the most that MaxTurns allows, the model was still calling skills"),
            (new() { MaxTurns = 1 }, "gave no answer that fits"),
            (new(), "cut off at its limit of output tokens"),
            (new() { Skills = ["thrice"] }, "There is no skill 'thrice'"),
            (new() { ClientKey = "large" }, "no IChatClient with the key 'large'"),
            (new() { MaxTurns = 0 }, "MaxTurns is 0"),
            (new() { CostPerMillionInputTokens = -1 }, "cannot be negative"),
            (new() { Chat = new() { Tools = [AIFunctionFactory.Create(() => 1, "one")] } }, "'one' would not be recorded"),
        ];
        var model = new FakeModel(
            [Call("a", "twice", """{"value": 1}""")], [Call("b", "twice", """{"value": 1}""")], ["No."], ["{", ChatFinishReason.Length]);
        var flow = new Flow<int, Rating>(n => n.Then("ask", (index, step) => step.AskModelAsync<Rating>("Well?", cases[index].Options)));
        await using var engine = await model.HostAsync(flow, AddTwice);

        foreach (var (index, (_, error)) in cases.Index())
        {
            var run = await engine.StartRunAsync(flow, index);

            Assert.Contains(error, (await run.FailureAsync()).Error);
            Assert.Equal(1, (await run.GetAsync()).Step("ask").Attempts);
        }

        Assert.Equal((4, 1), (model.Requests.Length, _skillCalls));
    }

    [Fact]
    public async Task A_model_step_works_the_same_on_a_remote_worker()
    {
        var model = new FakeModel([Call("a", "twice", """{"value": 2}""")], [new ErrorContent("Overloaded.")], ["Fo", "ur"]);
        var flow = new Flow<int, string>(n => n.Then("ask", (_, step) => step.AskModelAsync<string>("Well?", Priced), o => o.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync(add: services => AddTwice(services.AddSingleton<IChatClient>(model)));

        var run = await app.StartRunAsync(flow, 0);

        Assert.Equal(("Four", "Four", 1), (await run.ResultAsync(), await TextAsync(run), _skillCalls));
        Assert.Equal(330, (await run.GetAsync()).Usage.Tokens);
    }

    private static async Task<string> TextAsync(RunHandle run) =>
        string.Concat((await run.Stream<string>("tokens").ReadAsync()).Items.Select(item => item.Value));

    private void AddTwice(IServiceCollection services) => services.AddSkill<int, int>("twice", "Doubles a number.", (number, _) =>
    {
        Interlocked.Increment(ref _skillCalls);
        return Task.FromResult(number * 2);
    });

    private sealed record Rating(string Name, [Range(1, 5)] int Stars);
}
