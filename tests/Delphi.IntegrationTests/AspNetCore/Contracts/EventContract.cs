using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Delphi.IntegrationTests.AspNetCore.Contracts;

public sealed class KestrelEventTests(KestrelEventTests.Fixture fixture) : EventContract(fixture), IClassFixture<KestrelEventTests.Fixture>
{
    [Fact]
    public async Task A_webhooks_secret_can_be_looked_up_by_tenant()
    {
        await Api.AddTenantAsync("initech");

        (await DeliverAsync("initech/webhooks/found", "{}", Sign("{}", "initech's"))).Is(HttpStatusCode.OK);
        (await DeliverAsync("acme/webhooks/found", "{}", Sign("{}", "initech's"))).IsProblem(HttpStatusCode.Unauthorized);
    }

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi => delphi.Configure(options =>
        {
            options.Events.MaxAttempts = 1;
            options.Webhooks["sample"] = new() { Secrets = { ["acme"] = Secret }, TypeHeader = "X-Event" };
            options.Webhooks["numbered"] = new() { Secrets = { ["acme"] = Secret }, IdHeader = "X-Delivery", SignatureHeader = "X-Mac" };
            options.Webhooks["found"] = new() { FindSecret = (tenant, _) => Task.FromResult(tenant == "initech" ? "initech's" : null) };
        }));
    }
}

public sealed class FunctionsEventTests(FunctionsEventTests.Fixture fixture) : EventContract(fixture), IClassFixture<FunctionsEventTests.Fixture>
{
    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await FunctionsApi.StartAsync(settings =>
        {
            settings["Delphi__Events__MaxAttempts"] = "1";
            settings["Delphi__Webhooks__sample__Secrets__acme"] = settings["Delphi__Webhooks__numbered__Secrets__acme"] = Secret;
            settings["Delphi__Webhooks__sample__TypeHeader"] = "X-Event";
            (settings["Delphi__Webhooks__numbered__IdHeader"], settings["Delphi__Webhooks__numbered__SignatureHeader"]) = ("X-Delivery", "X-Mac");
        });
    }
}

/// <summary>Events, webhooks and the routes for what they lead to, which every kind of host must serve alike.</summary>
public abstract class EventContract(ApiFixture fixture)
{
    protected const string Secret = "the-webhook-secret";

    private const string Events = "tenants/acme/events";
    private const string Odd = """{ "z":1.10, "a":"\u00e9\u0000", "é": 12345678901234567890123 }""";

    protected ApiHost Api => fixture.Api;

    [Fact]
    public async Task An_event_starts_echo_with_its_payload_byte_for_byte_and_a_repeat_or_an_older_one_starts_nothing()
    {
        static string Event(string key, int sequence) =>
            $$"""{"type":"sample.echo","payload":{{Odd}},"idempotencyKey":"{{key}}","entityKey":"order-1","sequence":{{sequence}}}""";

        var first = (await Api.PostAsync(Events, Event("a", 2))).Is(HttpStatusCode.OK);
        var repeat = (await Api.PostAsync(Events, Event("a", 2))).Is(HttpStatusCode.OK);
        var older = (await Api.PostAsync(Events, Event("b", 1))).Is(HttpStatusCode.OK);

        Assert.Equal([(false, false, 1), (true, false, 1), (false, true, 0)], Array.ConvertAll([first, repeat, older], Summary));
        Assert.Equal((first.Text("eventId"), RunOf(first)), (repeat.Text("eventId"), RunOf(repeat)));
        Assert.Equal(Odd, (await Api.UntilAsync(RunOf(first)))["output"].GetRawText());
        Assert.Equal(Odd, (await Api.GetAsync($"{Events}/{first.Text("eventId")}"))["payload"].GetRawText());
        Assert.Equal(older.Text("eventId"), Only(await Api.GetAsync($"{Events}?status=STALE"), "items").GetProperty("eventId").GetString());

        static (bool, bool, int) Summary(Reply reply) =>
            (reply["duplicate"].GetBoolean(), reply["stale"].GetBoolean(), reply["runIds"].GetArrayLength());
    }

    [Fact]
    public async Task Only_the_type_is_required_and_the_key_may_come_as_a_header()
    {
        const string Bare = """{"type":"sample.echo"}""";

        var first = (await Api.PostAsync(Events, Bare, ("Idempotency-Key", "in-header"))).Is(HttpStatusCode.OK);

        Assert.Equal(JsonValueKind.Null, (await Api.UntilAsync(RunOf(first)))["output"].ValueKind);
        Assert.True((await Api.PostAsync(Events, """{"type":"sample.echo","idempotencyKey":"in-header"}"""))["duplicate"].GetBoolean());
        (await Api.PostAsync(Events, """{"type":"other"}""", ("Idempotency-Key", "in-header"))).IsProblem(HttpStatusCode.Conflict, "sample.echo");
        (await Api.PostAsync(Events, """{"type":"x","idempotencyKey":"a"}""", ("Idempotency-Key", "b"))).IsProblem(HttpStatusCode.BadRequest);
        (await Api.SendAsync(ApiHost.Request(HttpMethod.Post, Events, Bare, key: null))).IsProblem(HttpStatusCode.Unauthorized);
        (await Api.PostAsync("tenants/nobody/events", Bare)).IsProblem(HttpStatusCode.NotFound, "nobody");
    }

    [Theory]
    [InlineData("{}", "type")]
    [InlineData("""{"type":null}""", "type")]
    [InlineData("""{"type":""}""", "type is empty")]
    [InlineData("""{"type":"x","data":1}""", "data")]
    [InlineData("""{"type":"x","sequence":1}""", "entityKey")]
    [InlineData("""{"type":"x","entityKey":"e","sequence":1.5}""", "sequence")]
    [InlineData("""{"type":"x\u0000"}""", "control character")]
    [InlineData("""{"type":""", "not JSON")]
    public async Task A_bad_event_is_refused_naming_the_cause(string body, string says) =>
        (await Api.PostAsync(Events, body)).IsProblem(HttpStatusCode.BadRequest, says);

    [Fact]
    public async Task A_payload_at_the_limits_is_taken_and_one_beyond_them_is_refused()
    {
        Task<Reply> SendAsync(string payload) => Api.PostAsync(Events, $$"""{"type":"large","payload":{{payload}}}""");
        const int Most = 4 * 1024 * 1024;

        var largest = (await SendAsync($"\"{new string('x', Most - 2)}\"")).Is(HttpStatusCode.OK);
        (await SendAsync(new string('[', 64) + new string(']', 64))).Is(HttpStatusCode.OK);

        (await SendAsync($"\"{new string('x', Most - 1)}\"")).IsProblem(HttpStatusCode.RequestEntityTooLarge, "MaxPayloadBytes");
        (await SendAsync(new string('[', 65) + new string(']', 65))).IsProblem(HttpStatusCode.BadRequest, "MaxPayloadDepth");
        var listed = (await Api.GetAsync($"{Events}?limit=2")).Is(HttpStatusCode.OK)["items"][1];
        Assert.Equal(largest.Text("eventId"), listed.GetProperty("eventId").GetString());
        Assert.Equal(JsonValueKind.Null, listed.GetProperty("payload").ValueKind);
    }

    [Fact]
    public async Task Dead_letters_are_listed_and_can_be_replayed_or_discarded()
    {
        const string Poison = """{"type":"sample.echo","payload":"poison"}""";
        (await Api.GetAsync(Events)).Is(HttpStatusCode.OK);
        await Sql.ExecuteAsync(fixture.Acme, """ALTER TABLE delphi.runs ADD CONSTRAINT refused CHECK (input <> '"poison"')""");
        var (kept, dropped) = (await Api.PostAsync(Events, Poison), await Api.PostAsync(Events, Poison));
        await Sql.ExecuteAsync(fixture.Acme, "ALTER TABLE delphi.runs DROP CONSTRAINT refused");
        Assert.Equal(("DEAD", 2), (kept.Text("status"), (await Api.GetAsync($"{Events}?status=DEAD"))["items"].GetArrayLength()));

        var replayed = (await Api.PostAsync($"{Events}/{kept.Text("eventId")}/replay")).Is(HttpStatusCode.OK);
        (await DiscardAsync(dropped)).Is(HttpStatusCode.NoContent);

        Assert.Equal("poison", (await Api.UntilAsync(RunOf(replayed))).Text("output"));
        (await DiscardAsync(kept)).IsProblem(HttpStatusCode.Conflict, "PROCESSED");
        (await Api.GetAsync($"{Events}/{dropped.Text("eventId")}")).IsProblem(HttpStatusCode.NotFound);
        (await Api.GetAsync($"{Events}?status=LOST")).IsProblem(HttpStatusCode.BadRequest, "status");

        Task<Reply> DiscardAsync(Reply receipt) => Api.SendAsync(ApiHost.Request(HttpMethod.Delete, $"{Events}/{receipt.Text("eventId")}"));
    }

    [Fact]
    public async Task A_webhook_signed_over_its_raw_body_becomes_one_event_however_the_signature_is_spelled()
    {
        const string Body = $"{Odd}\n";
        var signature = Sign(Body, Secret);
        var first = (await DeliverAsync("acme/webhooks/sample", Body, $"sha256={signature}")).Is(HttpStatusCode.OK);

        foreach (var spelling in (string[])[signature.ToUpperInvariant(), Convert.ToBase64String(Convert.FromHexString(signature))])
        {
            Assert.True((await DeliverAsync("acme/webhooks/sample", Body, spelling)).Is(HttpStatusCode.OK)["duplicate"].GetBoolean());
        }

        Assert.Equal(Odd, (await Api.UntilAsync(RunOf(first)))["output"].GetRawText());
        Assert.Equal("webhook sample", (await Api.GetAsync($"{Events}/{first.Text("eventId")}")).Text("actor"));
        (await DeliverAsync("acme/webhooks/sample", "not json", Sign("not json", Secret))).IsProblem(HttpStatusCode.BadRequest, "not JSON");
    }

    [Fact]
    public async Task A_webhook_that_is_not_rightly_signed_gets_one_answer_whatever_is_wrong()
    {
        const string Body = """{"n": 1}""";
        var signature = Sign(Body, Secret);
        (string Path, string Body, string Signature)[] wrong =
        [
            ("acme/webhooks/sample", """{"n":1}""", signature),
            ("acme/webhooks/sample", Body, Sign(Body, "another secret")),
            ("acme/webhooks/sample", Body, signature[..32]),
            ("acme/webhooks/sample", Body, ""),
            ("acme/webhooks/sample", "not json", "?"),
            ("acme/webhooks/nothing", Body, signature),
            ("nobody/webhooks/sample", Body, signature),
            ("nobody/webhooks/sample", Body, Sign(Body, "")),
        ];

        var replies = await Task.WhenAll(wrong.Select(each => DeliverAsync(each.Path, each.Body, each.Signature)));

        Assert.Single(replies.Select(reply => reply.IsProblem(HttpStatusCode.Unauthorized).Text("detail")).Distinct());
        Assert.False((await DeliverAsync("acme/webhooks/sample", Body, signature))["duplicate"].GetBoolean());
    }

    [Fact]
    public async Task A_delivery_header_tells_equal_bodies_apart()
    {
        Task<Reply> SendAsync(params (string, string)[] headers) => Api.SendAsync(
            ApiHost.Request(HttpMethod.Post, "tenants/acme/webhooks/numbered", "{}", key: null), [("X-Mac", Sign("{}", Secret)), .. headers]);

        Reply[] replies = [await SendAsync(("X-Delivery", "1")), await SendAsync(("X-Delivery", "2")), await SendAsync(("X-Delivery", "1"))];

        Assert.Equal([false, false, true], replies.Select(reply => reply["duplicate"].GetBoolean()));
        (await SendAsync()).IsProblem(HttpStatusCode.BadRequest, "X-Delivery");
    }

    [Fact]
    public async Task The_callers_trace_holds_an_event_an_order_and_its_action_which_an_operator_can_resolve()
    {
        var traceId = $"{Guid.NewGuid():N}";
        var parent = ("traceparent", $"00-{traceId}-00f067aa0ba902b7-01");
        await Api.PostAsync(Events, """{"type":"sample.echo","payload":1}""", parent);
        var order = await Api.PostAsync("tenants/acme/workflows/order/runs", """{"sku":"lamp","quantity":1,"amount":5,"address":"here"}""", parent);
        Assert.Equal(traceId, (await Api.UntilAsync(order.Location)).Text("traceId"));

        var trace = (await Api.GetAsync($"tenants/acme/traces/{traceId}")).Is(HttpStatusCode.OK);
        Assert.Equal((2, "sample.echo"), (trace["runs"].GetArrayLength(), Only(trace, "events").GetProperty("type").GetString()));
        var action = $"tenants/acme/actions/{Only(trace, "actions").GetProperty("actionId")}";
        (await Api.PostAsync($"{action}/resolve", """{"done":false}""")).IsProblem(HttpStatusCode.Conflict, "COMPLETED");
        (await Api.GetAsync("tenants/acme/traces/nonsense")).IsProblem(HttpStatusCode.BadRequest, "trace id");

        // No sample leaves an action in doubt.
        await Sql.ExecuteAsync(fixture.Acme, "UPDATE delphi.actions SET status = 'UNKNOWN', result = NULL WHERE trace = $1", Guid.Parse(traceId));
        Assert.Equal("charge", Only(await Api.GetAsync("tenants/acme/actions?status=UNKNOWN"), "items").GetProperty("name").GetString());
        (await Api.PostAsync($"{action}/resolve", """{"done":true}""")).IsProblem(HttpStatusCode.BadRequest, "$.result");
        (await Api.PostAsync($"{action}/resolve", "{}")).IsProblem(HttpStatusCode.BadRequest, "done");
        var resolved = await Api.PostAsync($"{action}/resolve", """{"done":true,"result":{"id":"ch_1"}}""", ("Delphi-Actor", "grace"));

        Assert.Equal(("COMPLETED", """{"id":"ch_1"}"""), (resolved.Is(HttpStatusCode.OK).Text("status"), resolved["result"].GetRawText()));
        var audit = (await Api.GetAsync($"{action}/audit"))["items"];
        Assert.Equal(["calling", "completed", "resolved_completed"], audit.EnumerateArray().Select(entry => entry.GetProperty("type").GetString()));
        Assert.StartsWith("grace", audit[2].GetProperty("actor").GetString());
    }

    protected static string Sign(string body, string secret) =>
        Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes(body)));

    protected Task<Reply> DeliverAsync(string path, string body, string signature) =>
        Api.SendAsync(ApiHost.Request(HttpMethod.Post, $"tenants/{path}", body, key: null), ("X-Signature-256", signature), ("X-Event", "echo"));

    private static string RunOf(Reply receipt) => $"tenants/acme/runs/{Only(receipt, "runIds")}";

    private static JsonElement Only(Reply reply, string list) => Assert.Single(reply.Is(HttpStatusCode.OK)[list].EnumerateArray());
}
