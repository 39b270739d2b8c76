using System.Diagnostics;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class LineageTests
{
    private static readonly EventType<int> Begun = new("begun");
    private static readonly EventType<int> Shipped = new("shipped");

    [Fact]
    public async Task Triggered_runs_children_forks_events_and_actions_all_join_one_trace()
    {
        DelphiClient client = null!;
        var follower = new Flow<int, string>(
            n => n.Then("look", (_, step) => Task.FromResult(step.TraceId)), workflow => workflow.StartOn(Shipped, n => n), "follower");
        var root = new Flow<int, int>(
            n => n.ThenWorkflow<Payer, int>("child")
                .Do("tell", (value, _) => client.PublishAsync(Shipped, value))
                .Do("start", (value, _) => client.Workflow(follower).StartAsync(value))
                .Then("last", value => value),
            workflow => workflow.StartOn(Begun, n => n),
            "root");
        await using var host = await ClockedHost.StartAsync(root, new Payer(), follower);
        client = host.Client;
        var unrelated = await host.StartRunAsync(root, 0);

        var run = client.GetRun((await client.PublishAsync(Begun, 1)).RunIds[0]);
        await run.ResultAsync();
        await run.ForkAsync("last");
        await host.WhenIdleAsync();

        var trace = await client.GetTraceAsync((await run.GetAsync()).TraceId);
        Assert.Equal(["root", "payer", "follower", "follower", "root"], trace.Runs.Select(each => each.Workflow));
        Assert.Equal((run.Id, run.Id), (trace.Runs[1].ParentRunId, trace.Runs[4].ForkedFromRunId));
        Assert.Equal(["begun", "shipped"], trace.Events.Select(each => each.Type));
        Assert.Equal((trace.Runs[1].RunId, false), (Assert.Single(trace.Actions).RunId, trace.Truncated));
        Assert.Equal(trace.TraceId, (await client.GetRun(trace.Runs[2].RunId).ResultAsync()).GetString());
        Assert.Equal(4, (await client.GetTraceAsync($"{unrelated.Id:N}")).Runs.Count);
    }

    [Fact]
    public async Task The_callers_W3C_trace_id_is_kept_and_does_not_leak_into_later_runs()
    {
        var flow = new Flow<int, string>(n => n.Then("look", (_, step) => Task.FromResult(step.TraceId)));
        await using var engine = await Engine.StartAsync(flow);
        string traceId;

        using (var activity = new Activity("request").Start())
        {
            traceId = activity.TraceId.ToHexString();
            Assert.Equal(traceId, await engine.RunAsync(flow, 0));
            await (await engine.StartRunAsync(flow, 0, new() { Durability = Durability.Buffered })).ResultAsync();
            await engine.Client.PublishAsync(Begun, 0);
        }

        Assert.NotEqual(traceId, await engine.RunAsync(flow, 0));
        var trace = await engine.Client.GetTraceAsync(traceId);
        Assert.Equal((2, 1), (trace.Runs.Count, trace.Events.Count));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => engine.Client.GetTraceAsync($"{Guid.NewGuid():N}"));
        await Assert.ThrowsAsync<DelphiValidationException>(() => engine.Client.GetTraceAsync("not-a-trace"));
    }

    [Fact]
    public async Task A_trace_over_the_limit_says_that_it_was_cut_off()
    {
        await using var engine = await Engine.StartAsync();
        var traceId = (await engine.Client.PublishAsync(Begun, 0)).EventId;
        await Sql.ExecuteAsync(engine.Database, """
            INSERT INTO delphi.events (id, trace, tenant, status, key_hash, type, payload)
            SELECT gen_random_uuid(), trace, tenant, status, int4send(n), type, payload FROM delphi.events, generate_series(1, 10000) n
            """);

        var trace = await engine.Client.GetTraceAsync($"{traceId:N}");

        Assert.Equal((true, 10_000, traceId), (trace.Truncated, trace.Events.Count, trace.Events[0].EventId));
    }

    private sealed class Payer : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) =>
            input.Then("pay", (value, step) => step.CallAsync("bank", "charge", _ => Task.FromResult(value)));
    }
}
