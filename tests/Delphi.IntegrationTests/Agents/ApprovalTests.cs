using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using Delphi.DocExamples.WritingWorkflows;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using static Delphi.IntegrationTests.Agents.FakeModel;

namespace Delphi.IntegrationTests.Agents;

public sealed class ApprovalTests
{
    private const string Question = "agent:approve_refund";

    private static readonly ModelOptions Careful = new() { SkillsNeedingApproval = ["refund"] };

    private readonly SupportAgent _agent = new();
    private readonly CallLog _log = new();

    [Fact]
    public async Task The_documented_agent_waits_for_approval_without_a_slot_and_another_host_repeats_nothing()
    {
        var model = new FakeModel([Call("a", "find_plan", """{"email": "ada@example.com"}"""), Refunding("b", 20)], ["Refunded."]);
        await using var first = await HostAsync(model, _agent);
        var started = await first.StartRunAsync(_agent, "Charged twice.");
        await started.UntilAsync(RunStatus.WaitingHuman);
        var question = Assert.Single((await first.Client.ListQuestionsAsync()).Items);
        Assert.Equal((Question, """May the model call 'refund' with {"amount":20}?"""), (question.Step, question.Prompt));
        Assert.Equal(0, await first.CountAsync("delphi.queue"));
        Assert.Equal(["plan"], _log.All);
        await first.StopAsync();
        await using var second = await HostAsync(model, _agent, first.Database);
        var run = second.Client.Workflow(_agent).GetRun(started.Id);

        await Assert.ThrowsAsync<DelphiValidationException>(() => run.AnswerAsync(Question, JsonElement.Parse("""{"note": "Hm."}""")));
        await DocExamples.WritingWorkflows.Agents.ApproveAsync(run);

        Assert.Equal(("Refunded.", 2), (await run.ResultAsync(), model.Requests.Length));
        Assert.Equal(["plan", "refund 20"], _log.All);
        Assert.Equal(["a \"gold\"", "b 20"], model.ToolResults);
        Assert.Equal(["agent:model", "agent:find_plan", Question, "agent:refund", "agent:model~2"], (await run.GetAsync()).Steps.Select(s => s.Name));
    }

    [Fact]
    public async Task Mistakes_trouble_nobody_and_a_refusal_and_a_timeout_go_back_to_the_model()
    {
        var model = new FakeModel([Refunding("a", 500), Call("b", "", "{}"), Refunding("c", 20), Refunding("d", 30)], ["Sorry."]);
        var method = new Method<int, string>((_, flow) =>
            flow.AskModelAsync<string>("agent", "Well?", Careful with { ApprovalTimeout = TimeSpan.FromDays(1) }));
        await using var host = await ClockedHost.StartAsync(delphi => Add(delphi.AddWorkflow(method), model));
        var run = await host.StartRunAsync(method, 0);

        Assert.Contains("20", (await run.UntilAsync(RunStatus.WaitingHuman)).Step(Question).Prompt);
        await run.AnswerAsync(Question, JsonElement.Parse("""{"approved": false, "note": "Offer a voucher."}"""));
        await host.AdvanceAsync(TimeSpan.FromDays(2));

        Assert.Equal("Sorry.", await run.ResultAsync());
        Assert.Empty(_log.All);
        string[] says = ["between 1 and 100", "There is no tool", "refused this call, so it was not made. Offer a voucher.", "Nobody approved"];
        Assert.Equal(says.Length, model.ToolResults.Length);
        Assert.All(says.Zip(model.ToolResults), each => Assert.Contains(each.First, each.Second));
    }

    [Fact]
    public async Task A_race_cancels_the_conversation_and_withdraws_its_question()
    {
        var stop = new Signal<string>("stop");
        var method = new Method<int, string>(async (_, flow) =>
            await flow.RaceAsync(flow.AskModelAsync<string>("agent", "Well?", Careful), flow.WaitForAsync(stop)) + await flow.WaitForAsync(stop));
        await using var engine = await HostAsync(new([Refunding("a", 20)]), method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync(RunStatus.WaitingHuman);

        await run.SignalAsync(stop, "Stopped.");

        await run.UntilAsync("stop~2", StepStatus.WaitingSignal);
        await Assert.ThrowsAsync<DelphiConflictException>(() => DocExamples.WritingWorkflows.Agents.ApproveAsync(run));
        Assert.Empty(_log.All);
    }

    [Fact]
    public async Task A_deploy_that_changes_which_skills_need_approval_leaves_an_open_question_standing()
    {
        var model = new FakeModel([Refunding("a", 20)], [Refunding("b", 30)], ["Done."]);
        var lax = new Method<string, string>(
            (_, flow) => flow.AskModelAsync<string>("agent", "Other words.", new() { Skills = ["refund"] }), name: "support_agent");
        await using var before = await HostAsync(model, _agent);
        var id = (await (await before.StartRunAsync(_agent, "Well?")).UntilAsync(RunStatus.WaitingHuman)).RunId;
        await before.StopAsync();
        await using var after = await HostAsync(model, lax, before.Database);

        await after.Client.GetRun(id).AnswerAsync(Question, new SkillApproval { Approved = false });

        Assert.Equal("Done.", await after.Client.Workflow(lax).GetRun(id).ResultAsync());
        Assert.Equal(["refund 30"], _log.All);
    }

    [Fact]
    public async Task Approval_that_cannot_be_had_fails_the_run_before_the_model_is_asked()
    {
        var model = new FakeModel();
        ModelOptions[] bad = [new() { SkillsNeedingApproval = ["refnud"] }, Careful with { ApprovalTimeout = Timeout.InfiniteTimeSpan }];
        var method = new Method<int, string>((way, flow) => way < bad.Length
            ? flow.AskModelAsync<string>("agent", "Well?", bad[way])
            : flow.StepAsync("ask", step => step.AskModelAsync<string>("Well?", Careful)));
        await using var engine = await HostAsync(model, method);
        string[] says = ["There is no skill 'refnud'", "ApprovalTimeout must be positive", "a step cannot wait for a person"];

        var failures = await Task.WhenAll((await engine.StartManyAsync(method, says.Length)).Select(run => run.FailureAsync()));

        Assert.All(says.Zip(failures), each => Assert.Contains(each.First, each.Second.Message));
        Assert.Empty(model.Requests);
    }

    private static FunctionCallContent Refunding(string id, int amount) => Call(id, "refund", $$"""{"amount": {{amount}}}""");

    private Task<Engine> HostAsync(FakeModel model, Workflow workflow, string? database = null) =>
        Engine.StartAsync([workflow], database, options => options.Worker.MaxCachedMethods = 0, delphi => Add(delphi, model));

    private void Add(DelphiBuilder delphi, FakeModel model) => delphi.Services.AddSingleton<IChatClient>(model)
        .AddSkill<PlanQuery, string>("find_plan", "Finds a plan.", (_, _) => Task.FromResult(_log.Add("plan", "gold")))
        .AddSkill<Refund, int>("refund", "Refunds.", (refund, _) => Task.FromResult(_log.Add($"refund {refund.Amount}", refund.Amount)));

    private sealed record Refund([Range(1, 100)] int Amount);
}
