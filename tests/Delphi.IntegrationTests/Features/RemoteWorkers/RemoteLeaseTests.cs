using System.Collections.Concurrent;
using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class RemoteLeaseTests
{
    private readonly Gate _gate = new();
    private readonly Flow<int, int> _flow;
    private CancellationToken _latest;

    public RemoteLeaseTests() =>
        _flow = new(n => n.Then("work", (x, step) => _gate.PassAsync(x + 1, _latest = step.CancellationToken), step => step.RequireLabels("gpu")));

    [Fact]
    public async Task A_silent_workers_step_is_retried_through_another_instance_and_its_late_result_is_refused()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var silent = await app.EnrolAsync() with { Api = await app.AddInstanceAsync(configure: RemoteWorkerApp.ShortLease) };
        var run = await app.StartRunAsync(_flow, 1);
        var task = await silent.TakeAsync();

        await app.AddWorkerAsync();
        await _gate.UntilArrivalsAsync();

        Assert.Equal([task], await silent.RenewAsync(task));
        (await silent.CompleteAsync(task, 666)).IsProblem(HttpStatusCode.Gone, "its lease has ended");
        (await silent.PostAsync($"tasks/{task}/progress", new { value = 1 })).IsProblem(HttpStatusCode.Gone);
        _gate.Open();
        Assert.Equal((2, 2), (await run.ResultAsync(), (await run.GetAsync()).Step("work").Attempts));
        Assert.Contains("lease expired", (await run.GetHistoryAsync()).Single(entry => entry.Type == "step_retrying").Detail);
    }

    [Fact]
    public async Task A_task_is_taken_renewed_and_completed_on_different_instances_and_only_once()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var here = await app.EnrolAsync();
        var there = here with { Api = await app.AddInstanceAsync(configure: options => options.Worker.Lease = TimeSpan.FromHours(1)) };
        var taking = here.TakeAsync();
        var run = await there.Api.StartRunAsync("acme", "flow", "1");
        var task = await taking;

        Assert.Empty(await there.RenewAsync(task));
        Assert.True(await Sql.ScalarAsync<bool>(app.Api.Platform, "SELECT due_at > now() + '50 minutes' FROM delphi.queue WHERE lease <> 0"));
        (await there.CompleteAsync(task, 5)).Is(HttpStatusCode.OK);
        (await here.CompleteAsync(task, 6)).IsProblem(HttpStatusCode.Gone);
        Assert.Equal(5, (await app.Api.UntilAsync(run))["output"].GetInt32());
    }

    [Fact]
    public async Task A_worker_renews_its_lease_and_a_cancel_reaches_its_step()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow, options => options.Worker.Lease = TimeSpan.FromSeconds(12));
        await app.AddWorkerAsync();
        var run = await app.StartRunAsync(_flow, 1);
        await _gate.UntilArrivalsAsync();
        var claimed = await LeaseEndAsync();
        await Wait.UntilAsync(async () => await LeaseEndAsync() > claimed, "a renewal");

        await run.CancelAsync();

        await run.UntilAsync(RunStatus.Cancelled);
        Assert.Equal((true, 1), (_latest.IsCancellationRequested, _gate.Arrivals));

        Task<DateTime> LeaseEndAsync() => Sql.ScalarAsync<DateTime>(app.Api.Platform, "SELECT due_at FROM delphi.queue WHERE lease <> 0");
    }

    [Fact]
    public async Task A_revoked_worker_cancels_its_step_and_stops_and_another_takes_the_step_over()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var worker = await app.AddWorkerAsync();
        var run = await app.StartRunAsync(_flow, 1);
        await _gate.UntilArrivalsAsync();

        await app.Acme.RevokeWorkerAsync((await app.Acme.ListWorkersAsync())[0].WorkerId);

        var stopping = worker.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        await Wait.UntilAsync(() => stopping.IsCancellationRequested, "the worker's host to stop");
        await worker.Logs.UntilAsync("it was revoked");
        Assert.True(_latest.IsCancellationRequested);
        await TenantHost.SetClockAheadAsync(app.Api.Platform, hours: 1);
        (await app.Api.PostAsync("dispatch/worker", """{"tenantId": "acme"}""")).Is(HttpStatusCode.Accepted);
        _gate.Open();
        await app.AddWorkerAsync();
        Assert.Equal((2, 2), (await run.ResultAsync(), (await run.GetAsync()).Step("work").Attempts));
    }

    [Fact]
    public async Task A_stopping_worker_gives_back_what_it_runs_and_what_is_on_its_way_without_spending_an_attempt()
    {
        var (inTransit, told) = (new Gate(), new Gate());
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var worker = await app.AddWorkerAsync(add: RequestInterceptor.Add(async (route, send) =>
        {
            var reply = await send();
            if (route == "poll/stop")
            {
                inTransit.Open();
            }

            return route == "poll" && told.Arrivals > 0 ? await inTransit.PassAsync(reply) : reply;
        }));
        var running = await app.StartRunAsync(_flow, 1);
        await _gate.UntilArrivalsAsync();
        _ = told.PassAsync(0);
        var onItsWay = await app.StartRunAsync(_flow, 2);
        await inTransit.UntilArrivalsAsync();

        await worker.StopAsync();

        Assert.Equal(1, _gate.Arrivals);
        Assert.All(await Task.WhenAll(running.GetAsync(), onItsWay.GetAsync()), run =>
            Assert.Equal((StepStatus.Queued, 0), (run.Step("work").Status, run.Step("work").Attempts)));
    }

    [Fact]
    public async Task A_stopping_worker_lets_its_step_finish_within_the_grace()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var worker = await app.AddWorkerAsync(options => (options.ShutdownGrace, options.MaxConcurrentSteps) = (TimeSpan.FromHours(1), 1));
        var first = await app.StartRunAsync(_flow, 1);
        await _gate.UntilArrivalsAsync();
        var second = await app.StartRunAsync(_flow, 2);

        var stopping = worker.StopAsync();
        _gate.Open();
        await stopping;

        Assert.Equal(2, await first.ResultAsync());
        Assert.Equal(StepStatus.Queued, (await second.GetAsync()).Step("work").Status);
    }

    [Fact]
    public async Task Workers_on_two_instances_share_a_fan_out_and_run_each_item_once()
    {
        var seen = new ConcurrentBag<int?>();
        var flow = new Flow<int, IReadOnlyList<int>>(n => n.ForEach(count => Enumerable.Range(0, count), concurrency: 20).Then(
            "square",
            (item, step) =>
            {
                seen.Add(step.ItemIndex);
                return Task.FromResult(item * item);
            },
            step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var other = await app.AddInstanceAsync();
        await app.AddWorkerAsync();
        await app.AddWorkerAsync();
        await app.AddWorkerAsync(options => options.Url = new(other.Http.BaseAddress!, "tenants/acme/"));

        var squares = await (await app.StartRunAsync(flow, 60)).ResultAsync();

        Assert.Equal(Enumerable.Range(0, 60).Select(item => item * item), squares);
        Assert.Equal(Enumerable.Range(0, 60).Cast<int?>(), seen.Order());
    }
}
