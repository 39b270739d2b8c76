using System.Net;
using System.Text;

namespace Delphi.IntegrationTests.AspNetCore.Contracts;

public sealed class KestrelStartTests(KestrelFixture fixture) : StartContract(fixture), IClassFixture<KestrelFixture>;

public sealed class FunctionsStartTests(FunctionsFixture fixture) : StartContract(fixture), IClassFixture<FunctionsFixture>;

/// <summary>Starting and reading runs, which every kind of host must serve alike.</summary>
public abstract class StartContract(ApiFixture fixture)
{
    private const string Echo = "tenants/acme/workflows/echo/runs";
    private const string Chain = "tenants/acme/workflows/chain3/runs";
    private const int Largest = 4 * 1024 * 1024;

    private ApiHost Api => fixture.Api;

    [Fact]
    public async Task A_start_gives_the_address_at_which_its_run_can_be_read()
    {
        var started = (await Api.PostAsync(Chain, """{"n": 1}""")).Is(HttpStatusCode.Accepted);
        Assert.Equal($"/api/tenants/acme/runs/{started["runId"].GetGuid()}", started.Location);

        var run = await Api.UntilAsync(started.Location);

        Assert.Equal((started.Text("runId"), "chain3", null), (run.Text("runId"), run.Text("workflow"), run.Text("error")));
        Assert.Equal("""{"n":4}""", run["output"].GetRawText());
        Assert.Matches("^[0-9a-f]{32}$", run.Text("traceId"));
        string[] fields = ["name", "status", "attempts", "output", "error"];
        Assert.Equal(
            ["""first|COMPLETED|1|{"n":2}|""", """second|COMPLETED|1|{"n":3}|""", """third|COMPLETED|1|{"n":4}|"""],
            run["steps"].EnumerateArray().Select(step => string.Join('|', fields.Select(field => step.GetProperty(field)))));
    }

    [Fact]
    public async Task A_failed_run_names_its_step_and_cause()
    {
        var run = await Api.UntilAsync(await Api.StartRunAsync("acme", "chain3", $$"""{"n":{{long.MaxValue}}}"""), "FAILED");

        Assert.Contains("first", run.Text("error"), StringComparison.Ordinal);
        Assert.Contains("overflow", run["steps"][0].GetProperty("error").GetString(), StringComparison.Ordinal);
        Assert.Equal(4, run["steps"][0].GetProperty("attempts").GetInt32());
    }

    [Fact]
    public async Task A_delayed_run_begins_no_step()
    {
        var run = await Api.GetAsync((await Api.PostAsync($"{Chain}?delaySeconds=3600", """{"n":1}""")).Is(HttpStatusCode.Accepted).Location);
        await Api.UntilAsync(await Api.StartRunAsync("acme", "echo", "1"));

        var later = await Api.GetAsync($"tenants/acme/runs/{run.Text("runId")}");
        Assert.Equal([0, 0, 0], later["steps"].EnumerateArray().Select(step => step.GetProperty("attempts").GetInt32()));
    }

    [Fact]
    public async Task An_idempotency_key_gives_one_run_and_refuses_another_request()
    {
        var key = ("Idempotency-Key", new string('k', 1024));

        var replies = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Api.PostAsync(Chain, """{"n":1}""", key)));

        var run = Assert.Single(replies.Select(reply => reply.Is(HttpStatusCode.Accepted).Location).Distinct());
        Assert.Equal(run, (await Api.PostAsync(Chain, """{ "n": 1 }""", key)).Location);
        (await Api.PostAsync(Chain, """{"n":2}""", key)).IsProblem(HttpStatusCode.Conflict, "another input");
        (await Api.PostAsync(Echo, """{"n":1}""", key)).IsProblem(HttpStatusCode.Conflict, "chain3");
        Assert.Equal("""{"n":4}""", (await Api.UntilAsync(run))["output"].GetRawText());
    }

    [Theory]
    [InlineData("""{"z":1,"a":2,"m":{"y":1,"b":2},"10":0,"9":0}""")]
    [InlineData("""{"a":1,"a":2,"A":3}""")]
    [InlineData("[123456789012345678901234567890.123456789012345678901234567890,1.0,1.10,-0,1E+400,1e-400,9007199254740993]")]
    [InlineData("""["\u00e9","\u00E9","é","\/","/","\b\f\n\r\t","\ud83d\ude00","😀","<&'>+"]""")]
    [InlineData("""{"\u0000":"a\u0000b"}""")]
    [InlineData("""{"\ud800":"\udc00 \ud83d"}""")]
    [InlineData("""{"$type":"x","$id":"1","$ref":"1","$values":[]}""")]
    [InlineData("{ \"a\" :\t[ 1 ,\r\n 2 ] }")]
    [InlineData("\"\"")]
    [InlineData("null")]
    [InlineData("false")]
    public Task A_payload_comes_back_byte_for_byte(string json) => AssertEchoedAsync(json);

    [Fact]
    public async Task A_payload_at_the_limits_comes_back()
    {
        await AssertEchoedAsync(Nested(64));
        await AssertEchoedAsync(Sized(Largest));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_payload_over_the_size_limit_is_refused(bool chunked)
    {
        var request = ApiHost.Request(HttpMethod.Post, Echo, Sized(Largest + 1));
        request.Headers.TransferEncodingChunked = chunked;

        (await RefusedAsync(request)).IsProblem(HttpStatusCode.RequestEntityTooLarge, "4,194,305", "MaxPayloadBytes", "4,194,304");
    }

    [Theory]
    [InlineData(65, "65 levels")]
    [InlineData(100_000, "100,000 levels")]
    public async Task A_payload_nested_too_deeply_is_refused(int depth, string says) =>
        (await RefusedAsync(ApiHost.Request(HttpMethod.Post, Echo, Nested(depth))))
            .IsProblem(HttpStatusCode.BadRequest, says, "MaxPayloadDepth is 64");

    [Theory]
    [InlineData(1025, "1,025 characters")]
    [InlineData(0, "empty")]
    public async Task A_bad_idempotency_key_is_refused(int length, string says) =>
        (await RefusedAsync(ApiHost.Request(HttpMethod.Post, Echo, "1"), ("Idempotency-Key", new string('k', length))))
            .IsProblem(HttpStatusCode.BadRequest, "idempotency key", says);

    [Theory]
    [InlineData(Chain, "", HttpStatusCode.BadRequest, "no body")]
    [InlineData(Chain, """{"n":1""", HttpStatusCode.BadRequest, "not JSON")]
    [InlineData(Chain, """{"n":1} {"n":2}""", HttpStatusCode.BadRequest, "not JSON")]
    [InlineData(Chain, "null", HttpStatusCode.BadRequest, "required")]
    [InlineData(Chain, "{}", HttpStatusCode.BadRequest, "'n'")]
    [InlineData(Chain, """{"n":"one"}""", HttpStatusCode.BadRequest, "$.n")]
    [InlineData(Chain, """{"n":1,"n":2}""", HttpStatusCode.BadRequest, "Duplicate")]
    [InlineData(Chain, """{"\ud800":1}""", HttpStatusCode.BadRequest, "not valid")]
    [InlineData(Echo + "?delaySeconds=-1", "1", HttpStatusCode.BadRequest, "delaySeconds")]
    [InlineData(Echo + "?delaySeconds=NaN", "1", HttpStatusCode.BadRequest, "delaySeconds")]
    [InlineData(Echo + "?delay=5", "1", HttpStatusCode.BadRequest, "delaySeconds")]
    [InlineData("tenants/acme/workflows/absent/runs", "1", HttpStatusCode.NotFound, "absent")]
    [InlineData("tenants/nobody/workflows/echo/runs", "1", HttpStatusCode.NotFound, "nobody")]
    public async Task A_bad_start_is_refused_with_its_cause(string path, string body, HttpStatusCode status, string says) =>
        (await RefusedAsync(ApiHost.Request(HttpMethod.Post, path, body))).IsProblem(status, says);

    [Fact]
    public async Task A_body_is_read_whatever_its_content_type_but_never_with_bytes_replaced()
    {
        var marked = await Api.SendAsync(Raw([.. Encoding.UTF8.Preamble, .. "\"é\""u8]));
        Assert.Equal("é", (await Api.UntilAsync(marked.Is(HttpStatusCode.Accepted).Location)).Text("output"));

        (await RefusedAsync(Raw(Encoding.Latin1.GetBytes("\"é\"")))).IsProblem(HttpStatusCode.BadRequest, "UTF-8");

        static HttpRequestMessage Raw(byte[] body)
        {
            var request = ApiHost.Request(HttpMethod.Post, Echo);
            request.Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/x-www-form-urlencoded") } };
            return request;
        }
    }

    [Theory]
    [InlineData("00000000-0000-0000-0000-000000000001")]
    [InlineData("not-an-id")]
    public async Task An_unknown_run_is_not_found(string id) =>
        (await Api.GetAsync($"tenants/acme/runs/{id}")).IsProblem(HttpStatusCode.NotFound, id);

    [Fact]
    public async Task A_start_can_carry_a_budget()
    {
        var start = await Api.PostAsync("tenants/acme/workflows/chain3/runs?maxSteps=2&maxCost=0.10", """{"n":1}""");

        var run = await Api.UntilAsync(start.Is(HttpStatusCode.Accepted).Location, "FAILED");

        Assert.Contains("Steps would be 3, and the limit is 2.", run.Text("error"));
        Assert.Equal((0.10m, 2), (run["budget"].GetProperty("cost").GetDecimal(), run["usage"].GetProperty("steps").GetInt32()));
        (await Api.PostAsync("tenants/acme/workflows/chain3/runs?maxTokens=-1", """{"n":1}""")).IsProblem(HttpStatusCode.BadRequest);
    }

    private static string Nested(int depth) => new string('[', depth) + new string(']', depth);

    private static string Sized(int bytes) => $"\"{new string('x', bytes - 2)}\"";

    private async Task AssertEchoedAsync(string json)
    {
        var run = await Api.UntilAsync(await Api.StartRunAsync("acme", "echo", json));

        Assert.Equal(json, run["input"].GetRawText());
        Assert.Equal(json, run["output"].GetRawText());
        Assert.Equal(json, run["steps"][0].GetProperty("output").GetRawText());
    }

    /// <summary>Sends a start, and asserts that it made no run.</summary>
    private async Task<Reply> RefusedAsync(HttpRequestMessage request, params (string, string)[] headers)
    {
        // The first use of a tenant makes its tables.
        await Api.GetAsync($"tenants/acme/runs/{Guid.NewGuid()}");
        var before = await CountAsync();
        var reply = await Api.SendAsync(request, headers);
        Assert.Equal(before, await CountAsync());
        return reply;

        Task<long> CountAsync() => Sql.ScalarAsync<long>(fixture.Acme, "SELECT count(*) FROM delphi.runs");
    }
}
