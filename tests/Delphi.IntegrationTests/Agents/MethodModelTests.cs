using System.Text.Json;
using Delphi.DocExamples.WritingWorkflows;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using static Delphi.IntegrationTests.Agents.FakeModel;

namespace Delphi.IntegrationTests.Agents;

public sealed class MethodModelTests
{
    [Fact]
    public async Task Turns_are_retried_alone_and_are_streamed_and_counted()
    {
        var model = new FakeModel([new IOException("Busy.")], ["""{"team": "a", "urgency": 9}"""], ["""{"team": "a", """, """ "urgency": 2}"""]);
        var method = new Method<int, Triage>((_, flow) => flow.AskModelAsync<Triage>(
            "triage", [new(ChatRole.User, "Well?")], new() { Instructions = "Sort.", CostPerMillionInputTokens = 10_000 }));
        await using var engine = await model.HostAsync(method);
        var run = await engine.StartRunAsync(method, 0);

        Assert.Equal(new("a", 2), await run.ResultAsync());

        var details = await run.GetAsync();
        Assert.Equal((330, 3m, 2), (details.Usage.Tokens, details.Usage.Cost, details.Step("triage:model").Attempts));
        Assert.Equal([2, 2, 4], model.Requests.Select(request => request.Messages.Length));
        Assert.Equal("""{"team": "a", "urgency": 9}{"team": "a",  "urgency": 2}""", await StreamedAsync(run));
    }

    [Fact]
    public async Task The_turn_that_goes_over_the_budget_is_the_last()
    {
        var (model, log) = (new FakeModel([Call("a", "note", """{"value": "x"}""")], ["Done."]), new CallLog());
        var method = new Method<int, string>((_, flow) => flow.AskModelAsync<string>("agent", "Well?", new() { Skills = ["note"] }));
        await using var engine = await model.HostAsync(
            method, services => services.AddSkill<string, int>("note", "Notes.", (text, _) => Task.FromResult(log.Add(text, 1))));

        foreach (var _ in Enumerable.Range(0, 2))
        {
            var run = await engine.StartRunAsync(method, 0, new() { Budget = new() { Tokens = 100 } });
            Assert.Contains("Tokens would be 110", (await run.FailureAsync()).Message);
        }

        Assert.Equal((2, 0), (model.Requests.Length, log.All.Length));
    }

    [Fact]
    public async Task Turns_and_skills_have_their_own_options_and_a_retry_of_the_run_goes_on_from_what_failed()
    {
        var (model, calls) = (new FakeModel([Call("a", "flaky", """{"value": 1}""")], [new IOException("Busy.")], ["Done."]), 0);
        var method = new Method<int, string>((_, flow) => flow.AskModelAsync<string>(
            "agent", "Well?", new() { Skills = ["flaky"] }, configureTurn: step => step.Retry(0), configureSkill: step => step.Retry(4)));
        await using var engine = await model.HostAsync(method, services => services.AddSkill<int, int>(
            "flaky", "Fails at first.", (_, _) => ++calls < 5 ? throw new IOException("Down.") : Task.FromResult(calls)));
        var run = await engine.StartRunAsync(method, 0);
        Assert.Contains("'agent:model~2' failed: Busy.", (await run.FailureAsync()).Message);

        await run.RetryAsync();

        Assert.Equal(("Done.", 5, 3), (await run.ResultAsync(), calls, model.Requests.Length));
    }

    [Fact]
    public async Task A_conversation_that_a_deploy_puts_behind_a_run_runs_like_any_new_step()
    {
        var go = new Signal<string>("go");
        var old = new Method<int, string>((_, flow) => flow.WaitForAsync(go));
        var changed = new Method<int, string>(async (_, flow) => await flow.AskModelAsync<string>("agent", "Well?") + await flow.WaitForAsync(go));
        await using var before = await Engine.StartAsync(old);
        var id = (await (await before.StartRunAsync(old, 0)).UntilAsync("go", StepStatus.WaitingSignal)).RunId;
        await before.StopAsync();
        await using var after = await Engine.StartAsync(
            [changed], before.Database, add: delphi => delphi.Services.AddSingleton<IChatClient>(new FakeModel(["Yes"])));

        await after.Client.GetRun(id).SignalAsync(go, "!");

        Assert.Equal("Yes!", await after.Client.Workflow(changed).GetRun(id).ResultAsync());
    }

    [Fact]
    public async Task No_sensitive_value_shows_in_a_question_a_stream_or_the_output_of_a_turn_or_a_skill()
    {
        var model = new FakeModel(
            ["Using in-secret.", Call("a", "open", """{"door": "for in-secret", "doorCode": "arg-secret"}""")],
            ["Had arg-secret and skill-secret."]);
        var method = new Guarded<string>(new() { SkillsNeedingApproval = ["open"] });
        await using var engine = await model.HostAsync(method, services => services.AddSkill<Lock, string>("open", "Opens.", async (given, step) =>
            $"{given.DoorCode} {(await step.CheckpointAsync("new", () => Task.FromResult(new Lock("back", "skill-secret")))).DoorCode}"));
        var run = await engine.StartRunAsync(method, new("front", "in-secret"));

        var prompt = (await run.UntilAsync(RunStatus.WaitingHuman)).Step("agent:approve_open").Prompt;
        await run.AnswerAsync("agent:approve_open", new SkillApproval { Approved = true });

        Assert.Equal("Had arg-secret and skill-secret.".Length, await run.ResultAsync());
        Assert.Equal(["a \"arg-secret skill-secret\""], model.ToolResults);
        Assert.Equal("""May the model call 'open' with {"door":"for [redacted]","doorCode":"[redacted]"}?""", prompt);
        Assert.Equal("Using [redacted].Had [redacted] and [redacted].", await StreamedAsync(run));
        Assert.DoesNotContain("-secret", await ShownOutsideAsync(engine, run));
    }

    [Fact]
    public async Task Nor_does_a_sensitive_field_of_the_answer_whether_or_not_it_fits()
    {
        var method = new Guarded<Lock>(new());
        await using var engine = await new FakeModel(["The code is bad-secret"], ["""{"door": "a", "doorCode": "new-secret"}"""]).HostAsync(method);
        var run = await engine.StartRunAsync(method, new("front", ""));

        Assert.Equal($"{new Lock("a", "new-secret")}".Length, await run.ResultAsync());

        Assert.DoesNotContain("-secret", await ShownOutsideAsync(engine, run) + await StreamedAsync(run));
    }

    [Fact]
    public async Task A_result_that_looks_withheld_reaches_the_model_as_it_is()
    {
        var model = new FakeModel([Call("a", "fetch", """{"value": 1}""")], ["Done."]);
        var method = new Method<int, string>((_, flow) => flow.AskModelAsync<string>("agent", "Well?", new() { Skills = ["fetch"] }));
        await using var engine = await model.HostAsync(method, services => services.AddSkill<int, JsonElement>(
            "fetch", "Fetches.", (_, _) => Task.FromResult(JsonElement.Parse("""{"$withheld":1}"""))));

        await engine.RunAsync(method, 0);

        Assert.Equal(["""a {"$withheld":1}"""], model.ToolResults);
    }

    private static async Task<string> StreamedAsync(RunHandle run) =>
        string.Concat((await run.Stream<string>("tokens").ReadAsync()).Items.Select(item => item.Value));

    private static async Task<string> ShownOutsideAsync(Engine engine, RunHandle run)
    {
        var outside = engine.Client.ForExternalCaller("default", "reader").GetRun(run.Id);
        return JsonSerializer.Serialize<object[]>([await outside.GetAsync(), await outside.GetCallsAsync(), await outside.GetHistoryAsync()]);
    }

    private sealed record Lock(string Door, [property: Sensitive] string DoorCode);

    private sealed class Guarded<T>(ModelOptions options) : AsyncWorkflow<Lock, int>
    {
        protected override void Configure(WorkflowOptions<Lock, int> workflow) => workflow.Name("guarded");

        protected override async Task<int> RunAsync(Lock input, WorkflowContext flow) =>
            $"{await flow.AskModelAsync<T>("agent", $"Open with {input.DoorCode}.", options)}".Length;
    }
}
