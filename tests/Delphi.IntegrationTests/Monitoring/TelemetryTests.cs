using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class TelemetryTests
{
    private readonly Flow<int, int> _flaky = new(n => n
        .Then("flaky", (v, step) => step.Attempt == 1 ? throw new IOException("Not yet.") : Task.FromResult(v), step => step.Retry(1))
        .Then("add", v => v + 1));

    [Fact]
    public async Task A_steps_span_is_a_child_of_the_start_that_another_host_made()
    {
        using var trace = new RequestTrace();
        await using var client = await Engine.StartAsync([_flaky], add: delphi => delphi.ClientOnly());
        var run = await client.StartRunAsync(_flaky, 1);
        trace.Request.Stop();

        await using var worker = await Engine.StartAsync([_flaky], client.Database);
        await Wait.UntilAsync(() => trace.Spans.Count(span => span.IsStopped) == 4, "all spans to end");

        var all = trace.Spans;
        var (start, steps) = (all[0], all[1..]);
        Assert.Equal(("start flow", trace.Request.SpanId), (start.DisplayName, start.ParentSpanId));
        Assert.Equal(["step flaky Not yet.", "step flaky ", "step add "], steps.Select(span => $"{span.DisplayName} {span.StatusDescription}"));
        Assert.All(steps, span => Assert.Equal((start.SpanId, true), (span.ParentSpanId, span.HasRemoteParent)));
        Assert.All(all, span => Assert.Equal(run.Id.ToString(), span.GetTagItem("delphi.run")));
        Assert.Equal(trace.Request.TraceId.ToString(), (await run.GetAsync()).TraceId);
    }

    [Fact]
    public async Task Runs_attempts_retries_and_connections_are_measured()
    {
        await using var engine = await Engine.StartAsync(_flaky);
        using var measured = new Measurements(engine.Services);

        await engine.RunAsync(_flaky, 1);

        await Wait.UntilAsync(() => measured.Of("delphi.run.duration", "flow completed") is [> 0], "the run's time");
        Assert.Equal([1], measured.Of("delphi.runs.started", "flow"));
        Assert.Equal([1], measured.Of("delphi.step.retries", "flow flaky"));
        Assert.Single(measured.Of("delphi.step.duration", "flaky failed"));
        Assert.Equal(2, measured.Of("delphi.step.duration", "completed").Count);
        Assert.Empty(measured.Of("delphi.leases.lost"));
        Assert.InRange(measured.Of("delphi.connections").TakeLast(2).Sum(), 1, 100);
    }

    [Fact]
    public async Task A_backlog_shows_as_the_queues_depth_and_age()
    {
        var gate = new Gate();
        var flow = EngineHelpers.Held(gate);
        await using var client = await Engine.StartAsync([flow], add: delphi => delphi.ClientOnly());
        await client.StartManyAsync(flow, 5);
        await using var engine = await Engine.StartAsync([flow], client.Database, options =>
            (options.Worker.MaxConcurrentSteps, options.Worker.PollInterval, options.Worker.MaxPollInterval) =
                (2, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1)));
        await gate.UntilArrivalsAsync(2);

        using var measured = new Measurements(engine.Services);

        await Wait.UntilAsync(() => measured.Of("delphi.queue.depth", "default") is [.., 3], "the depth", RunWaits.MaxWait);
        Assert.True(measured.Of("delphi.queue.age", "default")[^1] > 0);
    }

    [Fact]
    public async Task A_lease_whose_holder_is_gone_is_counted_by_the_host_that_finds_it()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("held", (v, step) => gate.PassAsync(v, step.CancellationToken), step => step.Retry(1)));
        await using var crashing = await CrashableHost.StartAsync(flow);
        await crashing.Engine.StartRunAsync(flow, 1);
        await gate.UntilArrivalsAsync();
        await using var successor = await crashing.ReplaceAsync(TimeSpan.Zero, [flow]);
        using var measured = new Measurements(successor.Services);

        await successor.SetClockAheadAsync(CrashableHost.AfterLeaseExpiry);
        await successor.StartRunAsync(flow, 2);

        await Wait.UntilAsync(() => measured.Of("delphi.leases.lost", "flow held") is [1, ..], "the lost lease", RunWaits.MaxWait);
    }

    [Fact]
    public async Task Each_timer_counts_its_ticks()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(options =>
            options.Timers.WakePeriod = options.Timers.CronPeriod = options.Timers.TimeoutsPeriod = TimeSpan.FromSeconds(1)));
        using var measured = new Measurements(api.Services);

        foreach (var timer in new[] { "wake", "cron", "timeouts" })
        {
            await Wait.UntilAsync(() => measured.Of("delphi.timer.ticks", timer) is [1, ..], $"a tick of {timer}");
        }
    }

    [Fact]
    public async Task What_a_step_logs_carries_its_tenant_run_and_step()
    {
        var flow = new Flow<int, int>(n => n.Do("speak", (_, step) =>
        {
            step.Services.GetRequiredService<ILogger<TelemetryTests>>().Log(LogLevel.Information, default, "Hello", null, (text, _) => text);
            return Task.CompletedTask;
        }));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 1);

        await engine.Logs.UntilAsync($"Hello  => TenantId:default Workflow:flow RunId:{run.Id} Step:speak Attempt:1");
    }
}
