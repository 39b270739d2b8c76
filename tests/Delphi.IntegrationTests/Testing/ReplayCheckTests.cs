using Delphi.IntegrationTests.Authoring.Methods;
using Delphi.Testing;
using Delphi.Testing.Replays;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Testing;

public sealed class ReplayCheckTests(ReplayCheckTests.StoredRuns stored) : IClassFixture<ReplayCheckTests.StoredRuns>
{
    private readonly CallLog _log = new();

    [Fact]
    public async Task The_same_code_passes_and_only_unfinished_runs_of_methods_are_counted_unless_others_are_asked_for()
    {
        await using var host = await HostAsync(Billing(_log));

        Assert.Equal("Runs checked: 2. Problems: 0. New steps: 0.", $"{await host.Client.CheckReplayAsync()}");
        Assert.Equal(1, (await host.Client.CheckReplayAsync(new RunFilter { Tags = ["waiting"] })).Checked);
        var ended = await host.Client.CheckReplayAsync(new RunFilter { Statuses = [RunStatus.Completed, RunStatus.Failed, RunStatus.Cancelled] });
        Assert.Equal("Runs checked: 3. Problems: 0. New steps: 0.", $"{ended}");
        Assert.Equal(1, (await host.Client.CheckReplayAsync(stored.Waiting)).Checked);
        Assert.Equal(0, (await host.Client.CheckReplayAsync(new RunFilter { Workflow = "flow" })).Checked);
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => host.Client.CheckReplayAsync(Guid.NewGuid()));
    }

    [Fact]
    public async Task A_contradiction_is_reported_with_its_run_and_nothing_is_changed()
    {
        const string Rows = "SELECT string_agg(xmin::text, ' ' ORDER BY xmin::text) FROM (SELECT xmin FROM delphi.runs " +
            "UNION ALL SELECT xmin FROM delphi.payloads UNION ALL SELECT xmin FROM delphi.history UNION ALL SELECT xmin FROM delphi.queue) t";
        var before = await Sql.ScalarAsync<string>(stored.Database, Rows);

        var report = await CheckAsync(async (_, flow) => await flow.NoteAsync(_log, "pay") + await flow.WaitForAsync(Go));

        var problem = Assert.Single(report.Problems);
        Assert.Equal((stored.Waiting, "method", 0), (problem.RunId, problem.Workflow, report.NewSteps.Count));
        Assert.Contains("the run went on to the step 'charge', and the code waits for the step 'pay' instead", problem.Reason);
        Assert.Contains($"method {stored.Waiting}: {problem.Reason}", $"{report}");
        Assert.Equal(before, await Sql.ScalarAsync<string>(stored.Database, Rows));
    }

    [Theory]
    [InlineData("awaited", "check record")]
    [InlineData("not awaited", "check")]
    [InlineData("patched", "")]
    public async Task New_steps_are_reported_if_the_run_is_past_them(string how, string expected)
    {
        var report = await CheckAsync(async (_, flow) =>
        {
            var check = how != "patched" || flow.Patched("check") ? flow.NoteAsync(_log, "check") : Task.CompletedTask;
            await (how == "not awaited" ? Task.CompletedTask : check);
            await flow.NoteAsync(_log, "charge");
            await (how == "awaited" ? flow.NoteAsync(_log, "record") : Task.CompletedTask);
            return await flow.WaitForAsync(Go) + await flow.NoteAsync(_log, "thank");
        });

        Assert.Empty(report.Problems);
        Assert.Equal(expected, string.Join(' ', report.NewSteps.Select(step => step.Step)));
        Assert.All(report.NewSteps, step => Assert.Equal((stored.Waiting, "method"), (step.RunId, step.Workflow)));
    }

    [Fact]
    public async Task A_workflow_that_the_code_has_lost_is_a_problem_even_for_a_run_that_has_not_begun()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddDelphi(stored.Database).ClientOnly().Configure(options => options.Database.Migrate = false);
        using var unstarted = builder.Build();

        var report = await unstarted.Services.GetRequiredService<DelphiClient>().CheckReplayAsync();

        Assert.Equal(2, report.Problems.Count(problem => problem.Reason == "This process lacks version 1 of the async workflow 'method'."));
    }

    [Fact]
    public async Task A_method_that_blocks_is_a_problem_and_does_not_hang_the_check()
    {
        var release = new TaskCompletionSource<int>();
        await using var host = await HostAsync(new Method<int, int>((_, _) => Task.FromResult(release.Task.Result)));
        var tally = new ReplayTally(host.Client) { Patience = TimeSpan.FromMilliseconds(300) };

        await tally.AddAsync(stored.Waiting, "method", default);

        release.SetResult(0);
        Assert.Contains("blocking", Assert.Single(tally.Report.Problems).Reason);
    }

    [Fact]
    public async Task A_run_that_is_rolling_back_needs_its_rollback()
    {
        var gate = new Gate();
        Method<int, int> Undoing(Func<int, StepContext, Task>? rollback) =>
            new(async (_, flow) => await flow.StepAsync("charge", _ => Task.FromResult(1), rollback: rollback) + await flow.FailAsync());
        var old = Undoing((n, step) => gate.PassAsync(n, step.CancellationToken));
        await using var engine = await Engine.StartAsync(old);
        await engine.StartRunAsync(old, 0);
        await gate.UntilArrivalsAsync();
        await using var changed = await Engine.StartAsync([Undoing(null)], engine.Database, EngineHelpers.ClientOnly);

        Assert.Empty((await engine.Client.CheckReplayAsync()).Problems);
        Assert.Contains("no longer has that rollback", Assert.Single((await changed.Client.CheckReplayAsync()).Problems).Reason);
    }

    [Fact]
    public async Task A_run_that_waits_for_a_remote_worker_needs_its_step_to_stay_remote()
    {
        static Task<int> RunAsync(int input, WorkflowContext flow) => flow.Step<Echo>().RunAsync(input);
        var old = new Method<int, int>(RunAsync, workflow => workflow.RemoteStep<Echo>(step => step.RequireLabels("gpu")));
        await using var engine = await Engine.StartAsync(old);
        await (await engine.StartRunAsync(old, 0)).UntilAsync("echo", StepStatus.Queued);
        await using var changed = await Engine.StartAsync([new Method<int, int>(RunAsync)], engine.Database, EngineHelpers.ClientOnly);

        Assert.Empty((await engine.Client.CheckReplayAsync()).Problems);
        Assert.Contains("lacks the remote step 'echo'", Assert.Single((await changed.Client.CheckReplayAsync()).Problems).Reason);
    }

    [Fact]
    public async Task Steps_that_wait_their_turn_in_a_wide_fan_out_are_not_new_and_a_result_that_no_turn_has_read_must_fit()
    {
        var gate = new Gate();
        Method<int, int> Wide<T>() => new(async (count, flow) =>
        {
            var items = flow.ForEachAsync(
                "all", Enumerable.Range(0, count), n => flow.StepAsync("one", step => gate.PassAsync(n, step.CancellationToken)), concurrency: count);
            await Task.WhenAll(items, flow.AskAsync<T>("pick", "Which?"));
            return 0;
        });
        var old = Wide<int>();
        await using var engine = await Engine.StartAsync([old], configure: options => options.Worker.MaxConcurrentSteps = 1);
        var run = await engine.StartRunAsync(old, 260);
        await gate.UntilArrivalsAsync();
        await using var changed = await Engine.StartAsync([Wide<Guid>()], engine.Database, EngineHelpers.ClientOnly);
        Assert.Equal("Runs checked: 1. Problems: 0. New steps: 0.", $"{await changed.Client.CheckReplayAsync()}");
        await run.PauseAsync();

        await run.AnswerAsync("pick", 1);

        Assert.Contains("stored for 'pick' does not fit", Assert.Single((await changed.Client.CheckReplayAsync()).Problems).Reason);
    }

    private static Method<int, int> Billing(CallLog log) => new(async (_, flow) =>
        await flow.NoteAsync(log, "charge") + await flow.WaitForAsync(Go) is > 0 and var sum ? sum : await flow.FailAsync());

    private Task<Engine> HostAsync(params Workflow[] workflows) => Engine.StartAsync(workflows, stored.Database, EngineHelpers.ClientOnly);

    private async Task<ReplayReport> CheckAsync(Func<int, WorkflowContext, Task<int>> changed)
    {
        await using var host = await HostAsync(new Method<int, int>(changed));
        var report = await host.Client.CheckReplayAsync();
        Assert.Empty(_log.All);
        return report;
    }

    /// <summary>A graph's run, and runs of a method that wait, have not begun, have completed, have failed and were cancelled.</summary>
    public sealed class StoredRuns : IAsyncLifetime
    {
        public string Database { get; private set; } = "";

        public Guid Waiting { get; private set; }

        public async ValueTask InitializeAsync()
        {
            var (method, graph) = (Billing(new()), new Flow<int, int>(n => n.WaitFor(Go)));
            await using var engine = await Engine.StartAsync(method, graph);
            await engine.StartRunAsync(graph, 0);
            await engine.StartRunAsync(method, 0, new() { Delay = TimeSpan.FromDays(1) });
            RunHandle<int>[] runs = [.. await engine.StartManyAsync(method, 3), await engine.StartRunAsync(method, 0, new() { Tags = ["waiting"] })];
            await Task.WhenAll(runs.Select(run => run.UntilAsync("go", StepStatus.WaitingSignal)));
            await Task.WhenAll(runs[0].SignalAsync(Go, 1), runs[1].SignalAsync(Go, 0), runs[2].CancelAsync());
            await Task.WhenAll(runs[0].ResultAsync(), runs[1].FailureAsync(), runs[2].UntilAsync(RunStatus.Cancelled));
            (Database, Waiting) = (engine.Database, runs[3].Id);
        }

        public ValueTask DisposeAsync() => default;
    }

    private sealed class Echo : IStep<int, int>
    {
        public Task<int> RunAsync(int input, StepContext context) => Task.FromResult(input);
    }
}
