using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

/// <summary>Each test deploys new code under a run that has made the step "charge", and waits for a signal.</summary>
public sealed class MethodChangeTests
{
    private readonly CallLog _log = new();

    public static TheoryData<string, string> Contradictions => new()
    {
        { "renamed", "the run went on to the step 'charge', and the code waits for the step 'pay' instead." },
        { "same name", "the code waits for the step 'charge~2' instead." },
        { "removed", "the run went on to the step 'charge', and the code waits for the wait 'go' instead." },
        { "sleeps", "the code waits for the sleep 'sleep' instead." },
        { "other kind", "'charge' was a step, and the code now makes it a sleep." },
        { "other type", "what is stored for 'charge' does not fit the code's type." },
        { "throws", "the code throws instead. InvalidOperationException: A bug." },
    };

    private Method<int, int> Original => new(async (_, flow) => await flow.NoteAsync(_log, "charge", 1) + await flow.WaitForAsync(Go));

    [Fact]
    public async Task New_steps_run_when_a_replay_reaches_them_and_the_old_ones_do_not_run_again()
    {
        var changed = new Method<int, int>(async (_, flow) => await flow.NoteAsync(_log, "check", 10) + await flow.NoteAsync(_log, "charge")
            + await flow.NoteAsync(_log, "record", 100) + await flow.WaitForAsync(Go) + await flow.NoteAsync(_log, "thank", 1000));
        var (engine, run) = await DeployAsync(changed);
        await using var _ = engine;

        await run.SignalAsync(Go, 0);

        Assert.Equal(1111, await run.ResultAsync());
        Assert.Equal(["charge", "check", "record", "thank"], _log.All);
    }

    [Fact]
    public async Task A_step_that_is_queued_behind_a_new_one_waits_for_it()
    {
        var gate = new Gate();
        var old = new Method<int, int>((_, flow) => flow.StepAsync("charge", step => gate.PassAsync(1, step.CancellationToken)));
        var changed = new Method<int, int>(async (_, flow) => await flow.NoteAsync(_log, "check", 10) + await flow.NoteAsync(_log, "charge", 1));
        await using var before = await Engine.StartAsync(old);
        var id = (await before.StartRunAsync(old, 0)).Id;
        await gate.UntilArrivalsAsync();

        await using var after = await before.DeployAsync(changed);

        Assert.Equal(11, await after.Client.Workflow(changed).GetRun(id).ResultAsync());
        Assert.Equal(["check", "charge"], _log.All);
    }

    [Fact]
    public async Task An_answer_that_changed_code_cannot_check_is_refused_with_the_change_and_taken_once_that_is_guarded()
    {
        var old = Asking(sleeps: _ => false);
        await using var before = await Engine.StartAsync(old);
        var id = (await (await before.StartRunAsync(old, 0)).UntilAsync(RunStatus.WaitingHuman)).RunId;
        await using var broken = await before.DeployAsync(Asking(sleeps: _ => true));

        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => broken.Client.GetRun(id).AnswerAsync("approve", 7));
        await using var guarded = await broken.DeployAsync(Asking(sleeps: flow => flow.Patched("sleep_first")));
        await guarded.Client.GetRun(id).AnswerAsync("approve", 7);

        Assert.Matches("has changed.*the sleep 'sleep'.*Patched", refusal.Message);
        Assert.Equal(7, (await guarded.Client.GetRun(id).ResultAsync()).GetInt32());

        static Method<int, int> Asking(Func<WorkflowContext, bool> sleeps) => new(async (_, flow) =>
        {
            await (sleeps(flow) ? flow.SleepAsync(TimeSpan.FromHours(1)) : Task.CompletedTask);
            return await flow.AskAsync<int>("approve", "How many?");
        });
    }

    [Fact]
    public async Task A_patch_lets_a_run_that_is_past_it_go_the_old_way_and_keeps_a_new_run_on_the_new()
    {
        var changed = new Method<int, int>(async (_, flow) =>
            await flow.NoteAsync(_log, flow.Patched("pay") ? "pay" : "charge", 2) + await flow.WaitForAsync(Go) + (flow.Patched("bonus") ? 10 : 0));
        var (engine, old) = await DeployAsync(changed);
        await using var _ = engine;
        var id = (await engine.StartRunAsync(changed, 0)).Id;
        await engine.Client.GetRun(id).UntilAsync("go", StepStatus.WaitingSignal);
        await using var later = await engine.DeployAsync(changed);
        RunHandle<int>[] runs = [later.Client.Workflow(changed).GetRun(old.Id), later.Client.Workflow(changed).GetRun(id)];

        await Task.WhenAll(runs.Select(run => run.SignalAsync(Go, 0)));

        Assert.Equal((int[])[11, 12], await Task.WhenAll(runs.Select(run => run.ResultAsync())));
        Assert.Equal(["charge", "pay"], _log.All);
    }

    [Theory]
    [MemberData(nameof(Contradictions))]
    public async Task A_contradiction_strands_the_run_and_says_where_until_code_that_agrees_is_back(string change, string expected)
    {
        var (engine, run) = await DeployAsync(new(async (_, flow) =>
        {
            await (change switch
            {
                "renamed" => flow.NoteAsync(_log, "pay"),
                "same name" => Task.WhenAll(flow.NoteAsync(_log, "charge"), flow.NoteAsync(_log, "charge")),
                "removed" => Task.CompletedTask,
                "sleeps" => flow.SleepAsync(TimeSpan.FromDays(1)),
                "other kind" => flow.SleepAsync(TimeSpan.FromDays(1), "charge"),
                "other type" => flow.StepAsync("charge", Guid.NewGuid),
                _ => throw new InvalidOperationException("A bug."),
            });
            return await flow.WaitForAsync(Go);
        }));
        await using var _ = engine;

        await run.SignalAsync(Go, 2);

        var stranded = await run.UntilAsync(details => details.Stranded is not null, "the run to be stranded");
        Assert.Contains(expected, stranded.Stranded);
        await Wait.UntilAsync(async () => (await engine.Client.ListRunsAsync(new() { OnlyStranded = true })).Items.Count == 1, "the list to show it");
        var original = Original;
        await using var mended = await engine.DeployAsync(original);
        Assert.Equal(3, await mended.Client.Workflow(original).GetRun(run.Id).ResultAsync());
        Assert.Equal(["charge"], _log.All);
        Assert.Single(await mended.Client.GetRun(run.Id).HistoryLinesAsync(), "run_stranded");
    }

    [Fact]
    public async Task New_steps_neither_block_a_rollback_nor_strand_a_retry_after_their_own()
    {
        var old = new Method<int, int>(async (_, flow) => await flow.UndoableAsync(_log, "reserve") + await flow.WaitForAsync(Go));
        var changed = new Method<int, int>(async (_, flow) =>
            await flow.UndoableAsync(_log, "audit") + await flow.UndoableAsync(_log, "reserve") + await flow.WaitForAsync(Go));
        await using var before = await Engine.StartAsync(old);
        RunHandle[] runs = [await before.StartRunAsync(old, 0), await before.StartRunAsync(old, 0)];
        await Task.WhenAll(runs.Select(run => run.UntilAsync("go", StepStatus.WaitingSignal)));
        await using var after = await before.DeployAsync(changed);
        var (terminated, cancelled) = (after.Client.GetRun(runs[0].Id), after.Client.Workflow(changed).GetRun(runs[1].Id));

        await terminated.TerminateAsync(rollback: true);
        await terminated.UntilAsync(RunStatus.Cancelled);
        Assert.Equal(["reserve", "reserve", "undo reserve 0"], _log.All);

        await cancelled.CancelAsync(rollback: true);
        await cancelled.UntilAsync(RunStatus.Cancelled);
        await cancelled.RetryAsync();
        await cancelled.SignalAsync(Go, 1);
        Assert.Equal(1, await cancelled.ResultAsync());
        Assert.Equal(["audit", "undo audit 0", "undo reserve 0", "audit", "reserve"], _log.All[3..]);
    }

    [Fact]
    public async Task A_stranded_run_can_be_terminated()
    {
        var (engine, run) = await DeployAsync(new((_, flow) => flow.NoteAsync(_log, "pay")));
        await using var _ = engine;
        await run.CancelAsync();
        await run.UntilAsync(details => details.Stranded is not null, "the run to be stranded");

        await run.TerminateAsync();

        await run.UntilAsync(RunStatus.Cancelled);
    }

    private async Task<(Engine Engine, RunHandle<int> Run)> DeployAsync(Method<int, int> changed)
    {
        var original = Original;
        await using var before = await Engine.StartAsync(original);
        var run = await before.StartRunAsync(original, 0);
        await run.UntilAsync("go", StepStatus.WaitingSignal);
        var after = await before.DeployAsync(changed);
        return (after, after.Client.Workflow(changed).GetRun(run.Id));
    }
}
