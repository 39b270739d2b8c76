using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;
using Delphi.IntegrationTests.Authoring.Steps;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class RemoteStepTests
{
    [Fact]
    public async Task Checkpoints_heartbeats_streams_usage_and_actions_each_count_once_though_replies_are_lost()
    {
        var (keys, computed, called, answered) = (new ConcurrentBag<string>(), 0, 0, new ConcurrentDictionary<string, int>());
        var flow = Remote<string>(async (_, step) =>
        {
            keys.Add($"{step.TenantId} {step.RunId} {step.TraceId} {step.IdempotencyKey}");
            var earlier = (await step.GetHeartbeatAsync<int>()).TryGetValue(out var beat) ? beat : 0;
            var value = await step.CheckpointAsync("value", () => Task.FromResult(++computed));
            var charge = await step.CallAsync("bank", "charge", _ => Task.FromResult(++called));
            step.ReportUsage(tokens: 10, cost: 0.25m);
            await step.HeartbeatAsync(7);
            await step.Stream<int>("log").WriteAsync(step.Attempt);
            step.ReportUsage(tokens: 1);
            return step.Attempt == 1 ? throw new TimeoutException("Once more.") : $"{earlier} {value} {charge}";
        });
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync(add: RequestInterceptor.Add(async (route, send) =>
        {
            var reply = await send();
            return route != "poll" && answered.AddOrUpdate(route, 1, (_, count) => count + 1) % 2 == 1 ? throw new HttpRequestException() : reply;
        }));

        var run = await app.StartRunAsync(flow, 0);

        Assert.Equal("7 1 1", await run.ResultAsync());
        var details = await run.GetAsync();
        Assert.Equal((22, 0.5m, 1, 1), (details.Usage.Tokens, details.Usage.Cost, computed, called));
        Assert.Equal([1, 2], (await run.Stream<int>("log").ReadAsync()).Items.Select(item => item.Value));
        Assert.StartsWith($"acme {run.Id} {details.TraceId} ", Assert.Single(keys.Distinct()));
    }

    [Fact]
    public async Task Payloads_cross_to_a_worker_and_back_unchanged()
    {
        const string Json = """{"z":1.50,"a":[null,"\u0000\u00e9",123456789012345678901234567890]}""";
        var flow = new Flow<JsonElement, JsonElement>(n => n.Then("same", json => json, step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        Assert.Equal(Json, (await (await app.StartRunAsync(flow, JsonElement.Parse(Json))).ResultAsync()).GetRawText());
    }

    [Fact]
    public async Task A_rollback_runs_on_a_worker_and_gets_the_very_input_that_its_step_got()
    {
        var flow = new Flow<int, int>(n => n.Map(_ => Guid.NewGuid()).Then<Reserve, string>().Then<int>("fail", _ => throw new TimeoutException()));
        var calls = new ConcurrentQueue<string>();
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var lacking = await Assert.ThrowsAsync<WorkflowDefinitionException>(() => app.AddWorkerAsync());
        await app.AddWorkerAsync(add: services => services.AddSingleton(calls));

        await (await app.StartRunAsync(flow, 0)).FailureAsync();

        Assert.Contains("not registered", lacking.Message);
        Assert.Equal([calls.First(), $"{calls.First()} undoes {calls.First()}"], calls);
    }

    [Fact]
    public async Task Each_way_that_a_remote_step_fails_is_named()
    {
        var flow = new Flow<int, string>(n => n.Map(way => way == 0 ? throw new NonRetryableException("Bad mapping.") : way).Then(
            "work",
            async (way, step) =>
            {
                switch (way)
                {
                    case 1:
                        throw new TimeoutException("Bad luck.");
                    case 2:
                        return step.Connection.Database;
                    case 3:
                        await step.Stream<int>("log").CloseAsync();
                        throw await Assert.ThrowsAsync<DelphiConflictException>(() => step.Stream<int>("log").WriteAsync(1));
                    case 4:
                        step.ReportUsage(tokens: 101);
                        await step.HeartbeatAsync(0);
                        return "It went on.";
                    default:
                        return new('x', 1001);
                }
            },
            step => step.RequireLabels("gpu").Retry(1)));
        await using var app = await RemoteWorkerApp.StartAsync(flow, options => options.Limits.MaxPayloadBytes = 1000);
        await app.AddWorkerAsync();
        (string Error, int Attempts)[] ways =
            [("Bad mapping.", 1), ("Bad luck.", 2), ("has no database", 1), ("closed", 2), ("Tokens would be 101", 1), ("MaxPayloadBytes", 1)];

        foreach (var (way, (error, attempts)) in ways.Index())
        {
            var run = await app.StartRunAsync(flow, way, new() { Budget = new() { Tokens = 100 } });

            Assert.Contains(error, (await run.FailureAsync()).Error);
            Assert.Equal((attempts, null), ((await run.GetAsync()).Step("work").Attempts, (await run.GetAsync()).Step("work").Output));
        }
    }

    [Theory]
    [InlineData("mapping")]
    [InlineData("step")]
    public async Task A_sensitive_value_is_taken_out_of_a_remote_steps_error_and_log(string culprit)
    {
        var flow = new Flow<Card, int>(n => n.Map(card => culprit == "mapping" ? throw Declined(card) : card)
            .Then<int>("work", card => throw Declined(card), step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var worker = await app.AddWorkerAsync();

        var run = await app.StartRunAsync(flow, new("4242-4242"));

        Assert.Contains("Declined [redacted]", (await run.FailureAsync()).Error);
        Assert.DoesNotContain("4242-4242", string.Concat(worker.Logs.Lines.Concat((await run.GetHistoryAsync()).Select(entry => entry.Detail))));

        static Exception Declined(Card card) => new NonRetryableException($"Declined {card.Number}");
    }

    [Theory]
    [InlineData(false, "timed out after 00:00:00.2")]
    [InlineData(true, "timed out after sending no heartbeat")]
    public async Task A_timeout_cancels_a_remote_step(bool ofHeartbeat, string error)
    {
        var (time, gate) = (TimeSpan.FromMilliseconds(200), new Gate());
        var flow = Remote(
            (x, step) => gate.PassAsync(x, step.CancellationToken),
            step => (ofHeartbeat ? step.HeartbeatTimeout(time) : step.Timeout(time)).Retry(0));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var worker = await app.AddWorkerAsync();

        Assert.Contains(error, (await (await app.StartRunAsync(flow, 0)).FailureAsync()).Error);
        await worker.Logs.UntilAsync("CanceledException");
    }

    [Fact]
    public async Task A_call_that_ends_after_its_lease_is_recorded_and_not_made_again()
    {
        var (gate, calls) = (new Gate(), 0);
        var flow = Remote((_, step) => step.CallAsync("bank", "charge", _ => gate.PassAsync(++calls)));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync(
            options => options.MaxConcurrentSteps = 1,
            RequestInterceptor.Add((route, send) => route == "renew" ? throw new HttpRequestException() : send()));
        var run = await app.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        await TenantHost.SetClockAheadAsync(app.Api.Platform, hours: 1);
        (await app.Api.PostAsync("dispatch/worker", """{"tenantId": "acme"}""")).Is(HttpStatusCode.Accepted);
        await run.UntilAsync("work", StepStatus.Queued);

        gate.Open();

        Assert.Equal((1, 2), (await run.ResultAsync(), (await run.GetAsync()).Step("work").Attempts));
    }

    [Fact]
    public async Task A_call_in_doubt_frees_the_worker_until_an_operator_resolves_it()
    {
        var flow = Remote((_, step) => step.CallAsync<int>("bank", "charge", _ => throw new TimeoutException()));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();
        var run = await app.StartRunAsync(flow, 0);
        await run.UntilAsync("work", StepStatus.WaitingOperator);

        await app.Acme.ResolveActionAsDoneAsync((await app.Acme.ListActionsAsync()).Items[0].ActionId, 42);

        Assert.Equal(42, await run.ResultAsync());
    }

    [Fact]
    public async Task A_worker_outlasts_a_gateway_that_answers_in_the_apps_place()
    {
        var flow = Remote((x, _) => Task.FromResult(x + 1));
        var strangers = new ConcurrentQueue<HttpStatusCode>([HttpStatusCode.NotFound, HttpStatusCode.OK, HttpStatusCode.BadGateway]);
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync(add: RequestInterceptor.Add(async (route, send) =>
            route != "enrol" && strangers.TryDequeue(out var status) ? new(status) { Content = new StringContent("<html>") } : await send()));

        Assert.Equal(2, await (await app.StartRunAsync(flow, 1)).ResultAsync());
    }

    [Fact]
    public async Task A_result_that_keeps_making_the_server_fail_fails_its_attempt()
    {
        var flow = Remote((_, _) => Task.FromResult(Unreadable.Make()), step => step.Retry(0));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        Assert.Contains("The server's log has the cause", (await (await app.StartRunAsync(flow, 1)).FailureAsync()).Error);
    }

    [Fact]
    public async Task A_tried_step_gets_the_type_of_a_workers_error_and_that_workers_interceptors()
    {
        var flow = new Flow<int, StepResult<int>>(n => n.Try("work", value => 10 / value, step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync(add: services => services.AddScoped<IStepInterceptor, InterceptorTests.Doubling>());

        Assert.True((await (await app.StartRunAsync(flow, 0)).ResultAsync()).Error!.Is<DivideByZeroException>());
        Assert.Equal(4, (await (await app.StartRunAsync(flow, 5)).ResultAsync()).Output);
    }

    [Fact]
    public async Task An_output_that_a_worker_cannot_send_is_not_a_tried_steps_error()
    {
        var flow = new Flow<int, StepResult<string>>(n => n.Try("work", size => new string('x', size), step => step.RequireLabels("gpu").Retry(0)));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        Assert.Contains("MaxPayloadBytes", (await (await app.StartRunAsync(flow, 20_000_000)).FailureAsync()).Error, StringComparison.Ordinal);
    }

    private static Flow<int, T> Remote<T>(Func<int, StepContext, Task<T>> run, Action<StepOptions>? configure = null) =>
        new(n => n.Then("work", run, step => (configure ?? (_ => { }))(step.RequireLabels("gpu"))));

    private sealed record Card([Sensitive] string Number);

    private sealed class Reserve(ConcurrentQueue<string> calls) : IReversibleStep<Guid, string>
    {
        public static void Configure(StepOptions step) => step.RequireLabels("gpu");

        public Task<string> RunAsync(Guid input, StepContext context)
        {
            calls.Enqueue($"{input}");
            return Task.FromResult($"{input}");
        }

        public Task RollbackAsync(Guid input, string output, StepContext context)
        {
            calls.Enqueue($"{input} undoes {output}");
            return Task.CompletedTask;
        }
    }

    private sealed class Unreadable
    {
        public Unreadable() => throw new InvalidOperationException("It cannot be read.");

        private Unreadable(int size) => Size = size;

        public int Size { get; }

        public static Unreadable Make() => new(1);
    }
}
