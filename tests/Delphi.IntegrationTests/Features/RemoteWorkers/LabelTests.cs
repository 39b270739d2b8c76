using System.Net;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class LabelTests
{
    private readonly Flow<int, int> _flow = Requiring("gpu", "eu");

    [Fact]
    public async Task A_labelled_step_lets_its_tenant_sleep_until_a_worker_with_all_its_labels_comes()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var run = await app.StartRunAsync(_flow, 1);
        await run.UntilAsync("remote", StepStatus.Queued);

        const string Asleep = "SELECT wake_at IS NULL AND timeouts_at IS NULL FROM delphi.wake_index WHERE tenant = 'acme'";
        await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(app.Api.Platform, Asleep), "the tenant to be due at no time");
        Assert.Empty(await (await app.EnrolAsync("acme", "gpu", "us")).PollAsync());
        var waiting = await run.GetAsync();
        Assert.Equal((StepStatus.Queued, 0, null), (waiting.Step("remote").Status, waiting.Step("remote").Attempts, waiting.Stranded));

        await app.StartWorkerAsync((await app.Acme.InviteWorkerAsync("box", ["eu", "gpu", "spare"])).Token);

        Assert.Equal(21, await run.ResultAsync());
        var started = (await run.GetHistoryAsync()).Where(entry => entry.Type == "step_started").Select(entry => (entry.Step, entry.Actor));
        Assert.Equal([("before", null), ("remote", "box"), ("after", null)], started);
    }

    [Fact]
    public async Task A_worker_can_neither_see_nor_touch_another_tenants_tasks_in_the_same_database()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var (own, colleague) = (await app.EnrolAsync("acme", "gpu", "eu"), await app.EnrolAsync("acme", "gpu", "eu"));
        var stranger = await app.EnrolAsync("globex", "gpu", "eu");
        var run = await app.StartRunAsync(_flow, 1);
        await run.UntilAsync("remote", StepStatus.Queued);

        Assert.Empty(await stranger.PollAsync());
        (await (stranger with { Tenant = "acme" }).PostAsync("poll")).IsProblem(HttpStatusCode.Unauthorized);
        (await (stranger with { Tenant = "nobody" }).PostAsync("poll")).IsProblem(HttpStatusCode.Unauthorized);
        var task = await own.TakeAsync();
        Assert.Equal([task], await stranger.RenewAsync(task));
        foreach (var other in (ProtocolClient[])[stranger, colleague])
        {
            (await other.CompleteAsync(task, 666)).IsProblem(HttpStatusCode.Gone, "does not hold");
            (await other.PostAsync($"tasks/{task}/progress/read")).IsProblem(HttpStatusCode.Gone);
            (await other.PostAsync($"tasks/{task}/stream", new { stream = "log", values = (int[])[1] })).IsProblem(HttpStatusCode.Gone);
        }

        Assert.Empty(await own.RenewAsync(task));
        (await own.CompleteAsync("nonsense", 1)).IsProblem(HttpStatusCode.BadRequest, "not the id of a task");
        (await own.CompleteAsync(task, "text")).IsProblem(HttpStatusCode.BadRequest, "The output of 'remote'");
        (await own.CompleteAsync(task, 7)).Is(HttpStatusCode.OK);
        Assert.Equal(8, await run.ResultAsync());
    }

    [Fact]
    public async Task Labels_that_a_deploy_adds_are_required_for_runs_in_flight_too()
    {
        var (plain, loose) = (Requiring(), Requiring("gpu"));
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var (unlabelled, partly) = (await StartOnOldCodeAsync(plain), await StartOnOldCodeAsync(loose));
        await partly.UntilAsync("remote", StepStatus.Queued);

        Assert.Contains("requires no labels", (await unlabelled.UntilAsync(run => run.Stranded is not null, "the run to be stranded")).Stranded);
        Assert.Empty(await (await app.EnrolAsync("acme", "gpu")).PollAsync());
        Assert.Equal(partly.Id, Assert.Single(await (await app.EnrolAsync("acme", "gpu", "eu")).PollAsync()).GetProperty("runId").GetGuid());

        async Task<RunHandle<int>> StartOnOldCodeAsync(Flow<int, int> old)
        {
            var instance = await app.AddInstanceAsync(old, options => (options.ClientOnly, options.Dispatch.Hints) = (true, HintTransport.None));
            return await instance.Services.GetRequiredService<DelphiClient>().ForTenant("acme").Workflow(old).StartAsync(1);
        }
    }

    [Fact]
    public async Task Tasks_are_given_by_priority_but_not_those_of_a_paused_or_damaged_run_or_an_unknown_step()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        List<RunHandle<int>> runs = [];
        foreach (var priority in (Priority[])[Priority.High, Priority.High, Priority.Low, Priority.Normal, Priority.High])
        {
            runs.Add(await app.StartRunAsync(_flow, 1, new() { Priority = priority }));
            await runs[^1].UntilAsync("remote", StepStatus.Queued);
        }

        await runs[0].PauseAsync();
        await Sql.ExecuteAsync(app.Api.Platform, """UPDATE delphi.runs SET state = '{"future": 1}' WHERE id = $1""", runs[1].Id);
        var worker = await app.EnrolAsync("acme", "gpu", "eu");

        var steps = new[] { new { workflow = "flow", version = 2, step = "remote" } };
        Assert.Equal(0, (await worker.PostAsync("poll", new { waitSeconds = 0, steps })).Is(HttpStatusCode.OK)["tasks"].GetArrayLength());
        Assert.Equal([runs[4].Id, runs[3].Id, runs[2].Id], (await worker.PollAsync(max: 10)).Select(task => task.GetProperty("runId").GetGuid()));
    }

    private static Flow<int, int> Requiring(params string[] labels) =>
        new(n => n.Then("before", x => x + 1).Then("remote", x => x * 10, step => step.RequireLabels(labels)).Then("after", x => x + 1));
}
