using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Messaging.EventGrid;
using Azure.Messaging.EventGrid.SystemEvents;
using CloudNative.CloudEvents;
using CloudNative.CloudEvents.Http;
using CloudNative.CloudEvents.SystemTextJson;
using static Delphi.IntegrationTests.AspNetCore.Webhooks.SenderFixture;

namespace Delphi.IntegrationTests.AspNetCore.Webhooks;

public sealed class KestrelTokenSenderTests(KestrelSenderFixture app) : TokenSenderContract(app), IClassFixture<KestrelSenderFixture>;

public sealed class FunctionsTokenSenderTests(FunctionsSenderFixture app) : TokenSenderContract(app), IClassFixture<FunctionsSenderFixture>;

/// <summary>CloudEvents and Event Grid, as their own libraries format them, which every kind of host must take alike.</summary>
public abstract class TokenSenderContract(SenderFixture app)
{
    private static readonly JsonEventFormatter Formatter = new();
    private static readonly string Query = $"?access_token={Uri.EscapeDataString(Secret)}";

    private readonly string _id = Guid.NewGuid().ToString("N");

    [Theory]
    [InlineData("application/json", "data")]
    [InlineData("application/vnd.shop+json", "data")]
    [InlineData("text/plain", "data")]
    [InlineData("application/octet-stream", "data_base64")]
    [InlineData(null, null)]
    public async Task A_CloudEvent_has_the_same_payload_in_binary_mode_as_in_structured_mode(string? contentType, string? field)
    {
        var sent = NewCloudEvent(_id);
        (sent.Subject, sent.Time, sent["shard"]) = ("Euro € 😀 \"100%\" a+b", new(2027, 1, 2, 3, 4, 5, TimeSpan.FromHours(2)), "west");
        (sent.DataContentType, sent.Data) = (contentType, contentType switch
        {
            null => null,
            "text/plain" => "Grüße",
            "application/octet-stream" => new byte[] { 0, 255, 1 },
            _ => (object)new { total = 1.10m },
        });

        var binary = await app.EventOfAsync(await CloudAsync(sent.ToHttpContent(ContentMode.Binary, Formatter)));
        var structured = await app.EventOfAsync(await app.DeliverAsync($"grid{Query}", sent.ToHttpContent(ContentMode.Structured, Formatter)));

        Assert.Equal(("cloud.order.placed", "grid.order.placed"), (binary.Text("type"), structured.Text("type")));
        Assert.True(JsonElement.DeepEquals(structured["payload"], binary["payload"]), $"{structured["payload"]}\n{binary["payload"]}");
        Assert.Equal(field, binary["payload"].EnumerateObject().Select(each => each.Name).SingleOrDefault(name => name is "data" or "data_base64"));
    }

    [Fact]
    public async Task A_CloudEvent_is_a_duplicate_in_any_mode_if_its_source_and_id_are_the_same()
    {
        var first = await CloudAsync(NewCloudEvent(_id).ToHttpContent(ContentMode.Binary, Formatter));
        CloudEvent[] batch = [NewCloudEvent(_id), NewCloudEvent($"{_id}2"), NewCloudEvent(_id, "urn:another-shop")];

        var items = Items(await CloudAsync(batch.ToHttpContent(Formatter)));

        Assert.Equal([true, false, false], items.Select(IsDuplicate));
        Assert.Equal(first.Text("eventId"), items[0].GetProperty("eventId").GetString());
        Assert.Empty(Items(await CloudAsync(Array.Empty<CloudEvent>().ToHttpContent(Formatter))));
    }

    [Theory]
    [InlineData("cloud")]
    [InlineData("grid")]
    public async Task The_secret_is_taken_as_a_bearer_or_in_the_query_and_nothing_else_is(string webhook)
    {
        Task<Reply> SendAsync(string query, params (string, string)[] headers) =>
            app.DeliverAsync(webhook + query, NewCloudEvent(_id).ToHttpContent(ContentMode.Structured, Formatter), headers);

        (await SendAsync("")).IsProblem(HttpStatusCode.Unauthorized);
        (await SendAsync("?access_token=")).IsProblem(HttpStatusCode.Unauthorized);
        (await SendAsync($"?access_token={Uri.EscapeDataString(Unknown)}")).IsProblem(HttpStatusCode.Unauthorized);
        (await SendAsync("", ("Authorization", $"Bearer {ApiHost.AdminKey}"))).IsProblem(HttpStatusCode.Unauthorized);

        Assert.False(IsDuplicate((await SendAsync($"{Query}&other=1")).Is(HttpStatusCode.OK).Json));
        (await SendAsync("", ("Authorization", $"Bearer {Previous}"))).Is(HttpStatusCode.OK);
        (await SendAsync(Query, ("Authorization", "Bearer for.a.gateway"))).Is(HttpStatusCode.OK);
    }

    [Theory]
    [InlineData("cloud")]
    [InlineData("grid")]
    public async Task The_handshake_of_CloudEvents_agrees_only_with_a_sender_that_has_the_secret(string webhook)
    {
        Task<Reply> AskAsync(string query, params (string, string)[] headers) =>
            app.Api.SendAsync(new(HttpMethod.Options, $"tenants/acme/webhooks/{webhook}{query}"), headers);
        (string, string)[] asked = [("WebHook-Request-Origin", "eventgrid.azure.net"), ("WebHook-Request-Rate", "120")];

        var (agreed, refused) = ((await AskAsync(Query, asked)).Is(HttpStatusCode.OK), await AskAsync("", asked));

        Assert.Equal(["eventgrid.azure.net"], agreed.Headers.GetValues("WebHook-Allowed-Origin"));
        Assert.Equal(["*"], agreed.Headers.GetValues("WebHook-Allowed-Rate"));
        Assert.Equal(["POST"], agreed.ContentHeaders.Allow);
        Assert.False(refused.IsProblem(HttpStatusCode.Unauthorized).Headers.Contains("WebHook-Allowed-Origin"));
        (await AskAsync(Query)).IsProblem(HttpStatusCode.BadRequest, "WebHook-Request-Origin");
    }

    [Theory]
    [InlineData("application/json", "{}", 415, "ce-specversion")]
    [InlineData("application/cloudevents+avro", "{}", 415, "cloudevents+json")]
    [InlineData("application/cloudevents+json", """{"specversion":"0.3","type":"a","source":"b","id":"c"}""", 400, "must be 1.0")]
    [InlineData("application/cloudevents+json", """{"specversion":"1.0","type":"a","id":"c"}""", 400, "'source'")]
    [InlineData("application/cloudevents+json", """{"specversion":"1.0","type":"a","source":"b","id":""}""", 400, "'id'")]
    [InlineData("application/cloudevents+json", "{", 400, "not JSON")]
    public async Task What_is_no_CloudEvent_is_refused_naming_the_cause(string contentType, string body, int status, string says) =>
        (await CloudAsync(new StringContent(body, null, contentType))).IsProblem((HttpStatusCode)status, says);

    [Fact]
    public async Task Binary_mode_reads_quoted_headers_and_refuses_bad_ones_and_bad_JSON()
    {
        Task<Reply> SendAsync(string subject, string body = "1") => app.DeliverAsync(
            $"cloud{Query}",
            new StringContent(body, null, "application/json"),
            [("CE-SpecVersion", "1.0"), ("ce-type", "a"), ("ce-source", "b"), ("ce-id", _id), ("ce-data", "2"), ("ce-subject", subject)]);

        (await SendAsync("%C0%A0")).IsProblem(HttpStatusCode.BadRequest, "ce-subject");
        (await SendAsync("a", "{")).IsProblem(HttpStatusCode.BadRequest, "not JSON");
        var payload = (await app.EventOfAsync(await SendAsync("\"say \\\"%e2%82%ac\\\"\"")))["payload"];

        Assert.Equal("say \"€\"", payload.GetProperty("subject").GetString());
        Assert.Equal("1", Assert.Single(payload.EnumerateObject(), field => field.Name == "data").Value.GetRawText());
    }

    [Fact]
    public async Task Event_Grids_validation_gets_its_code_back_only_with_the_secret_and_is_no_event()
    {
        var data = BinaryData.FromObjectAsJson(new { validationCode = _id, validationUrl = "https://validation.invalid/" });
        EventGridEvent[] asked = [new("", SystemEventNames.EventGridSubscriptionValidation, "1", data)];

        var answer = (await GridAsync(asked, "SubscriptionValidation")).Is(HttpStatusCode.OK);

        Assert.Equal(_id, JsonSerializer.Deserialize<SubscriptionValidationResponse>(answer.Body)!.ValidationResponse);
        Assert.DoesNotContain(_id, (await app.Api.GetAsync("tenants/acme/events")).Body);
        Assert.DoesNotContain(_id, (await GridAsync(asked, "SubscriptionValidation", query: "")).IsProblem(HttpStatusCode.Unauthorized).Body);
        (await GridAsync([], "SubscriptionValidation")).IsProblem(HttpStatusCode.BadRequest, "validationCode");
    }

    [Fact]
    public async Task Each_of_Event_Grids_array_is_an_event_and_a_redelivery_in_another_batch_is_a_duplicate()
    {
        var first = Items(await GridAsync([NewGridEvent(1), NewGridEvent(2, "Microsoft.Storage.BlobDeleted")]));
        var second = Items(await GridAsync([NewGridEvent(3), NewGridEvent(1), NewGridEvent(1, topic: "/another")]));

        Assert.Equal([false, false, false, true, false], first.Concat(second).Select(IsDuplicate));
        var stored = await app.EventOfAsync(first[1]);
        var read = EventGridEvent.Parse(new(stored["payload"].GetRawText()));
        Assert.Equal(("grid.Microsoft.Storage.BlobDeleted", "/blobs/2", """{"n":2}"""), (stored.Text("type"), read.Subject, read.Data.ToString()));
    }

    [Fact]
    public async Task Azures_own_CloudEvents_are_taken_from_Event_Grid_as_a_batch()
    {
        Azure.Messaging.CloudEvent[] sent = [new("/shop", "placed", new { n = 1 }), new("/shop", "paid", new { n = 2 })];
        var content = new StringContent(JsonSerializer.Serialize(sent), Encoding.UTF8, "application/cloudevents-batch+json");

        var stored = await Task.WhenAll(Items(await app.DeliverAsync($"grid{Query}", content)).Select(app.EventOfAsync));

        Assert.Equal(["grid.placed", "grid.paid"], stored.Select(each => each.Text("type")));
        Assert.Equal(sent[1].Id, Azure.Messaging.CloudEvent.Parse(new(stored[1]["payload"].GetRawText()))!.Id);
    }

    [Fact]
    public async Task A_malformed_item_is_named_and_does_not_take_the_rest_of_its_batch_with_it()
    {
        var batch = JsonSerializer.SerializeToNode<EventGridEvent[]>([NewGridEvent(1), NewGridEvent(2), NewGridEvent(3)])!.AsArray();
        batch[1]!.AsObject().Remove("id");
        batch.Insert(0, JsonValue.Create(5));

        var reply = await app.DeliverAsync($"grid{Query}", new StringContent(batch.ToJsonString()));

        reply.IsProblem(HttpStatusCode.BadRequest, "2 are stored and 2 refused", "$[0]", "$[2]: The event has no 'id'");
        Assert.Equal([true, false, true], Items(await GridAsync([NewGridEvent(1), NewGridEvent(2), NewGridEvent(3)])).Select(IsDuplicate));
        (await app.DeliverAsync($"grid{Query}", new StringContent("{}"))).IsProblem(HttpStatusCode.BadRequest, "no array");
    }

    [Fact]
    public async Task A_large_batch_is_stored_whole()
    {
        var items = Items(await GridAsync([.. Enumerable.Range(0, 1000).Select(n => NewGridEvent(n))]));

        Assert.Equal(1000, items.Length);
        Assert.Equal(1000, await Sql.ScalarAsync<long>(app.Acme, "SELECT count(*) FROM delphi.events WHERE idempotency_key LIKE $1", $"%{_id}%"));
    }

    private static CloudEvent NewCloudEvent(string id, string source = "urn:shop") => new() { Id = id, Source = new(source), Type = "order.placed" };

    private static JsonElement[] Items(Reply reply) => [.. reply.Is(HttpStatusCode.OK)["items"].EnumerateArray()];

    private static bool IsDuplicate(JsonElement receipt) => receipt.GetProperty("duplicate").GetBoolean();

    private EventGridEvent NewGridEvent(int n, string type = "Microsoft.Storage.BlobCreated", string topic = "/storageAccounts/files") =>
        new($"/blobs/{n}", type, "1", new { n }) { Id = $"{_id}-{n}", Topic = topic };

    private Task<Reply> CloudAsync(HttpContent content) => app.DeliverAsync("cloud", content, ("Authorization", $"Bearer {Secret}"));

    private Task<Reply> GridAsync(EventGridEvent[] events, string kind = "Notification", string? query = null) => app.DeliverAsync(
        $"grid{query ?? Query}", new StringContent(JsonSerializer.Serialize(events), Encoding.UTF8, "application/json"), ("aeg-event-type", kind));
}
