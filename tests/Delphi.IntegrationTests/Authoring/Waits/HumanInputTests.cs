using System.ComponentModel.DataAnnotations;
using System.Text.Json;

namespace Delphi.IntegrationTests.Authoring.Waits;

public sealed class HumanInputTests
{
    [Fact]
    public async Task An_approval_as_the_last_step_shows_its_question_and_completes_the_run()
    {
        var flow = new Flow<int, Rating>(n => n.Ask<Rating>("rate", value => $"How was visit {value}?"));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 7);

        var asking = (await run.UntilAsync(RunStatus.WaitingHuman)).Step("rate");
        Assert.Equal((StepStatus.WaitingHuman, "How was visit 7?"), (asking.Status, asking.Prompt));
        Assert.True(asking.AnswerSchema!.Value.GetProperty("properties").TryGetProperty("stars", out _));
        foreach (var bad in new[] { """{"stars":9}""", """{"stars":"many"}""", "{}", "null", "[]" })
        {
            await Assert.ThrowsAsync<DelphiValidationException>(() => run.AnswerAsync("rate", JsonElement.Parse(bad)));
        }

        await run.As("ada").AnswerAsync("rate", new Rating(4));

        Assert.Equal(new(4), await run.ResultAsync());
        Assert.Equal("ada", Assert.Single(await run.GetHistoryAsync(), entry => entry.Type == "step_answered").Actor);
    }

    [Fact]
    public async Task Of_many_answers_one_feeds_the_next_step_and_the_others_conflict()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Gated("first", gate).Ask<int>("pick", _ => "Which?").Then("double", answer => answer * 2));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        Assert.Contains("not asked", (await Assert.ThrowsAsync<DelphiConflictException>(() => run.AnswerAsync("pick", 1))).Message);
        await Assert.ThrowsAsync<DelphiConflictException>(() => run.AnswerAsync("first", 1));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => run.AnswerAsync("unknown", 1));
        gate.Open();
        await run.UntilAsync(RunStatus.WaitingHuman);

        var errors = await Task.WhenAll(Enumerable.Range(0, 8).Select(n => Record.ExceptionAsync(() => run.AnswerAsync("pick", n)).AsTask()));

        Assert.Equal(7, errors.OfType<DelphiConflictException>().Count(error => error.Message.Contains("already been answered")));
        Assert.Equal(Array.IndexOf(errors, null) * 2, await run.ResultAsync());
    }

    [Fact]
    public async Task Other_branches_and_loops_go_on_while_one_waits_and_the_join_runs_once()
    {
        var (callLog, gate) = (new CallLog(), new Gate());
        var flow = new Flow<int, int>(n => Joins
            .Both(n.Ask<int>("pick", _ => "Which?"), n.Gated("hold", gate).Loop("count", pass => pass.Noted("add", callLog), value => value == 3))
            .Then("join", both => callLog.Add("join", both.Item1 + both.Item2)));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.UntilAsync(RunStatus.WaitingHuman);

        gate.Open();
        Assert.Equal(StepStatus.WaitingHuman, (await run.UntilAsync("count", StepStatus.Completed)).Step("pick").Status);
        await run.AnswerAsync("pick", 10);

        Assert.Equal(13, await run.ResultAsync());
        Assert.Equal(["add", "add", "add", "join"], callLog.All);
    }

    [Fact]
    public async Task A_question_is_skipped_at_its_deadline_and_takes_no_late_answer()
    {
        var flow = new Flow<int, int>(n => n.Ask<int>("pick", _ => "Which?", TimeSpan.FromDays(2)).Then("use", answer => answer.Or(-1)));
        await using var host = await ClockedHost.StartAsync(flow);
        var (answered, ignored) = (await host.StartRunAsync(flow, 0), await host.StartRunAsync(flow, 0));

        await host.AdvanceAsync(TimeSpan.FromDays(1));
        await answered.AnswerAsync("pick", 0);
        await host.AdvanceAsync(TimeSpan.FromDays(1));

        Assert.Equal((0, -1), (await answered.ResultAsync(), await ignored.ResultAsync()));
        Assert.Equal(StepStatus.Skipped, (await ignored.GetAsync()).Step("pick").Status);
        Assert.Contains("deadline", (await Assert.ThrowsAsync<DelphiConflictException>(() => ignored.AnswerAsync("pick", 1))).Message);
    }

    private sealed record Rating([Range(1, 5)] int Stars);
}
