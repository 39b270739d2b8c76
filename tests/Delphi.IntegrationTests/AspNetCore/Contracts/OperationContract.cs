using System.Net;

namespace Delphi.IntegrationTests.AspNetCore.Contracts;

public sealed class KestrelOperationTests(KestrelFixture fixture) : OperationContract(fixture), IClassFixture<KestrelFixture>;

public sealed class FunctionsOperationTests(FunctionsFixture fixture) : OperationContract(fixture), IClassFixture<FunctionsFixture>;

/// <summary>Operating runs, which every kind of host must serve alike.</summary>
public abstract class OperationContract(ApiFixture fixture)
{
    private const string LargeOrder = """{"sku":"piano","quantity":1,"amount":5000,"address":"1 Sample Street"}""";

    private ApiHost Api => fixture.Api;

    [Fact]
    public async Task A_signal_becomes_the_output_byte_for_byte_and_may_be_repeated_under_its_key()
    {
        const string Data = """{"z":1.10,"a":"\u00e9"}""";
        var run = await Api.StartRunAsync("acme", "await_reply", "{}");

        (await Api.PostAsync($"{run}/signals/reply", Data, ("Idempotency-Key", "k"))).Is(HttpStatusCode.Accepted);

        Assert.Equal(Data, (await Api.UntilAsync(run))["output"].GetRawText());
        (await Api.PostAsync($"{run}/signals/reply", Data, ("Idempotency-Key", "k"))).Is(HttpStatusCode.Accepted);
        (await Api.PostAsync($"{run}/signals/reply", Data)).IsProblem(HttpStatusCode.Conflict, "COMPLETED");
        (await Api.PostAsync($"{run}/cancel")).IsProblem(HttpStatusCode.Conflict, "COMPLETED");
        (await Api.PostAsync($"tenants/acme/runs/{Guid.NewGuid()}/signals/reply", Data)).IsProblem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task A_persons_answer_is_checked_recorded_with_their_name_and_taken_once()
    {
        var run = await Api.StartRunAsync("acme", "order", LargeOrder);
        var asking = (await Api.UntilAsync(run, "WAITING_HUMAN"))["steps"].EnumerateArray()
            .Single(s => s.GetProperty("name").GetString() == "approve");
        Assert.Contains("piano", asking.GetProperty("prompt").GetString(), StringComparison.Ordinal);
        Assert.Equal("approved", asking.GetProperty("answerSchema").GetProperty("required").EnumerateArray().Single().GetString());

        (await Api.PostAsync($"{run}/steps/approve/input", """{"approved":"yes"}""")).IsProblem(HttpStatusCode.BadRequest, "$.approved");
        (await Api.PostAsync($"{run}/steps/nothing/input", "{}")).IsProblem(HttpStatusCode.NotFound, "nothing");
        (await Api.PostAsync($"{run}/steps/approve/input", """{"approved":true}""", ("Delphi-Actor", "finance"))).Is(HttpStatusCode.OK);
        (await Api.PostAsync($"{run}/steps/approve/input", """{"approved":false}""")).IsProblem(HttpStatusCode.Conflict, "already been answered");

        await Api.UntilAsync(run);
        var answered = (await Api.GetAsync($"{run}/history"))["items"].EnumerateArray()
            .Single(e => e.GetProperty("type").GetString() == "step_answered");
        Assert.Equal("finance (via administrator key)", answered.GetProperty("actor").GetString());
    }

    [Fact]
    public async Task A_run_can_be_paused_resumed_cancelled_and_retried()
    {
        var run = await Api.StartRunAsync("acme", "await_reply", "{}");

        (await Api.PostAsync($"{run}/pause")).Is(HttpStatusCode.OK);
        await Api.UntilAsync(run, "PAUSED");
        (await Api.PostAsync($"{run}/resume")).Is(HttpStatusCode.OK);
        (await Api.PostAsync($"{run}/retry")).IsProblem(HttpStatusCode.Conflict, "RUNNING");
        (await Api.PostAsync($"{run}/cancel", """{"rolback":true}""")).IsProblem(HttpStatusCode.BadRequest, "rolback");
        (await Api.PostAsync($"{run}/cancel", """{"rollback":true,"reason":"Not needed."}""")).Is(HttpStatusCode.OK);
        (await Api.PostAsync($"{run}/cancel")).Is(HttpStatusCode.OK);
        Assert.Equal("Not needed.", (await Api.UntilAsync(run, "CANCELLED")).Text("error"));

        (await Api.PostAsync($"{run}/retry")).Is(HttpStatusCode.OK);
        await Api.PostAsync($"{run}/signals/reply", "1");
        await Api.UntilAsync(run);
    }

    [Fact]
    public async Task A_fork_runs_only_from_its_step_and_its_history_comes_in_pages()
    {
        var run = await Api.StartRunAsync("acme", "chain3", """{"n":1}""");
        var source = await Api.UntilAsync(run);

        var forked = (await Api.PostAsync($"{run}/fork", """{"step":"third"}""")).Is(HttpStatusCode.Accepted).Location;

        var fork = await Api.UntilAsync(forked);
        Assert.Equal(
            ("""{"n":4}""", source.Text("runId"), source.Text("traceId")),
            (fork["output"].GetRawText(), fork.Text("forkedFromRunId"), fork.Text("traceId")));
        var first = await Api.GetAsync($"{forked}/history?limit=3");
        var rest = await Api.GetAsync($"{forked}/history?after={first["next"]}");
        Assert.Equal(
            ["run_forked", "step_started", "step_completed", "run_completed"],
            first["items"].EnumerateArray().Concat(rest["items"].EnumerateArray()).Select(entry => entry.GetProperty("type").GetString()));
    }

    [Fact]
    public Task The_async_samples_take_requests_publish_state_and_end() => Api.CheckAsyncSamplesAsync();

    [Fact]
    public async Task A_delayed_start_and_a_sleep_wait_for_their_time()
    {
        var delayed = (await Api.PostAsync("tenants/acme/workflows/echo/runs?delaySeconds=3600", "1")).Is(HttpStatusCode.Accepted).Location;
        var slept = await Api.UntilAsync(await Api.StartRunAsync("acme", "reminder", """{"seconds":0.5}"""));

        Assert.True(slept["endedAt"].GetDateTimeOffset() - slept["createdAt"].GetDateTimeOffset() >= TimeSpan.FromSeconds(0.5));
        Assert.Equal("DELAYED", (await Api.GetAsync(delayed)).Text("status"));
    }
}
