using System.Net;

namespace Delphi.IntegrationTests.Client.Starts;

public sealed class ManyStartsTests
{
    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1), workflow => workflow.Validate(n => n >= 0, "It is negative."));

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(400)]
    public async Task Runs_come_back_in_the_order_of_their_inputs(int count)
    {
        await using var engine = await Engine.StartAsync(_flow);

        var runs = await engine.Client.Workflow(_flow).StartManyAsync(Enumerable.Range(0, count), new() { Tags = ["many"] });

        Assert.Equal(Enumerable.Range(1, count), await Task.WhenAll(runs.Select(run => run.ResultAsync())));
        Assert.Equal(count, await engine.Client.CountRunsAsync(new() { Tags = ["many"] }));
    }

    [Fact]
    public async Task Keys_are_honoured_within_a_call_and_across_calls()
    {
        await using var engine = await Engine.StartAsync(_flow);
        var client = engine.Client.Workflow(_flow);
        var earlier = await client.StartAsync(1, new() { IdempotencyKey = "a" });

        var runs = await client.StartManyAsync([new(1, "a"), new(2, "b"), new(2, "b"), new StartItem<int>(2)]);

        Assert.Equal((earlier.Id, runs[1].Id), (runs[0].Id, runs[2].Id));
        Assert.Equal(3, await engine.Client.CountRunsAsync());
    }

    [Fact]
    public async Task One_refused_item_means_that_none_starts()
    {
        await using var engine = await Engine.StartAsync([_flow], configure: options => options.Limits.MaxStartsAtOnce = 3);
        var client = engine.Client.Workflow(_flow);
        await client.StartAsync(1, new() { IdempotencyKey = "a" });

        var invalid = await Assert.ThrowsAsync<DelphiValidationException>(() => client.StartManyAsync([1, -1]));
        await Assert.ThrowsAsync<DelphiConflictException>(() => client.StartManyAsync([new(5, "new"), new StartItem<int>(2, "a")]));
        await Assert.ThrowsAsync<DelphiValidationException>(() => client.StartManyAsync([1, 2], new() { IdempotencyKey = "shared" }));
        var tooMany = await Assert.ThrowsAsync<DelphiLimitException>(() => client.StartManyAsync([1, 2, 3, 4]));

        Assert.Equal(["It is negative."], invalid.Errors["$.items[1].input"]);
        Assert.Contains("MaxStartsAtOnce", tooMany.Message, StringComparison.Ordinal);
        Assert.Equal(1, await engine.Client.CountRunsAsync());
        Assert.Equal(7, await (await client.StartAsync(6, new() { IdempotencyKey = "new" })).ResultAsync());
    }

    [Fact]
    public async Task Many_start_over_HTTP()
    {
        const string Batch = "tenants/acme/workflows/chain3/runs/batch";
        await using var api = await KestrelApi.StartAsync();
        await api.AddTenantAsync("acme");

        var started = (await api.PostAsync(Batch, """{"items":[{"input":{"n":1}},{"input":{"n":5},"idempotencyKey":"k"}]}"""))
            .Is(HttpStatusCode.Accepted);

        var ended = await Task.WhenAll(started["runIds"].EnumerateArray().Select(id => api.UntilAsync($"tenants/acme/runs/{id}")));
        Assert.Equal(["""{"n":4}""", """{"n":8}"""], ended.Select(run => run["output"].GetRawText()));
        (await api.PostAsync(Batch, """{"items":[{"input":{"n":1}},{"input":{"n":"x"}}]}"""))
            .IsProblem(HttpStatusCode.BadRequest, "$.items[1].input.n");
        (await api.PostAsync(Batch, """{"items":[null]}""")).IsProblem(HttpStatusCode.BadRequest, "$.items[0]");
        (await api.PostAsync(Batch, """{"items":[{}]}""")).IsProblem(HttpStatusCode.BadRequest, "input");
    }
}
