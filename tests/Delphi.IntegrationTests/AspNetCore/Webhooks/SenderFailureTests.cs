using System.Net;
using System.Security.Cryptography;
using System.Text;
using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.AspNetCore.Webhooks;

public sealed class SenderFailureTests
{
    private const string Secret = "a-token-of-some-length";

    private static readonly Flow<int, int> Counts = new(n => n.Then("same", x => x), workflow => workflow
        .StartOn(new EventType<Counted>("grid.counted"), counted => counted.Data)
        .StartOn(new EventType<Counted>("plain"), counted => counted.Data));

    [Fact]
    public async Task An_event_that_a_trigger_cannot_read_is_kept_as_a_dead_letter_except_from_a_plain_webhook()
    {
        const string Unreadable = """{"data":"two"}""";
        await using var api = await StartAsync();
        await api.AddTenantAsync("acme");

        var items = (await DeliverAsync(api, "1", "\"two\"", "3")).Is(HttpStatusCode.OK)["items"].EnumerateArray().ToList();

        Assert.Equal(["PROCESSED", "DEAD", "PROCESSED"], items.Select(item => item.GetProperty("status").GetString()));
        Assert.Equal(3, (await api.UntilAsync($"tenants/acme/runs/{items[2].GetProperty("runIds")[0]}"))["output"].GetInt32());
        var dead = Assert.Single((await api.GetAsync("tenants/acme/events?status=DEAD"))["items"].EnumerateArray());
        Assert.Equal("two", dead.GetProperty("payload").GetProperty("data").GetString());
        Assert.Contains("$.data", dead.GetProperty("error").GetString());
        var signature = Convert.ToHexString(HMACSHA256.HashData(Encoding.UTF8.GetBytes(Secret), Encoding.UTF8.GetBytes(Unreadable)));
        (await api.PostAsync("tenants/acme/webhooks/plain", Unreadable, ("X-Signature-256", signature)))
            .IsProblem(HttpStatusCode.BadRequest, "$.data");
    }

    [Fact]
    public async Task An_outage_in_the_middle_of_a_batch_asks_for_it_again_and_each_event_starts_one_run()
    {
        await using var api = await StartAsync();
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        (await api.PutAsync("tenants/acme", $$"""{"connectionString":"{{proxy.ConnectionString}}"}""")).Is(HttpStatusCode.OK);
        (await DeliverAsync(api, "1", "2")).Is(HttpStatusCode.OK);

        // The lock stops the batch at its second event, after the first has been stored.
        await using (var holder = await Sql.ConnectAsync(database))
        {
            await holder.ScalarAsync<object>("BEGIN; SELECT FROM delphi.events WHERE idempotency_key LIKE '%counted/2/%' FOR UPDATE");
            var delivering = DeliverAsync(api, "3", "2", "4");
            await Wait.UntilAsync(async () => await CountAsync(database, "events") == 3, "the first event");
            proxy.Refuse = true;
            proxy.CutAll();
            (await delivering).IsProblem(HttpStatusCode.ServiceUnavailable);
        }

        proxy.Refuse = false;
        await Wait.UntilAsync(async () => (await DeliverAsync(api, "3", "2", "4")).Status == HttpStatusCode.OK, "the redelivery");

        Assert.Equal((4, 4), (await CountAsync(database, "events"), await CountAsync(database, "runs")));
    }

    [Fact]
    public async Task An_event_that_conflicts_does_not_hold_up_the_rest_of_its_batch()
    {
        await using var api = await StartAsync();
        var database = await api.AddTenantAsync("acme");
        (await DeliverAsync(api, "\"one\"")).Is(HttpStatusCode.OK);
        await using var withoutTrigger = await KestrelApi.StartAsync(
            delphi => delphi.Configure(options => options.Webhooks["grid"] = api.Services.Settings().Webhooks["grid"]), api.Platform);

        (await DeliverAsync(withoutTrigger, "\"one\"", "2")).IsProblem(HttpStatusCode.Conflict, "has failed");

        Assert.Equal(2, await CountAsync(database, "events"));
    }

    [Fact]
    public async Task A_looked_up_secret_that_cannot_be_used_is_logged_without_its_value()
    {
        await using var api = await StartAsync();

        (await api.PostAsync("tenants/acme/webhooks/found", "{}")).IsProblem(HttpStatusCode.InternalServerError);

        await api.Logs.UntilAsync("FindSecret gave for the webhook 'found' cannot be used. It must be Base64");
        Assert.DoesNotContain("not*base64", string.Concat(api.Logs.Lines));
    }

    private static Task<long> CountAsync(string database, string table) => Sql.ScalarAsync<long>(database, $"SELECT count(*) FROM delphi.{table}");

    private static Task<KestrelApi> StartAsync() => KestrelApi.StartAsync(delphi => delphi.AddWorkflow(Counts).Configure(options =>
    {
        (options.Events.MaxAttempts, options.Database.OutageTolerance) = (1, TimeSpan.FromSeconds(2));
        options.Tenants.EncryptionKey = Convert.ToBase64String(new byte[32]);
        options.Webhooks["grid"] = new() { Sender = WebhookSender.EventGrid, Secrets = { ["acme"] = Secret } };
        options.Webhooks["plain"] = new() { Secrets = { ["acme"] = Secret } };
        options.Webhooks["found"] = new() { Sender = WebhookSender.StandardWebhooks, FindSecret = (_, _) => Task.FromResult<string?>("not*base64") };
    }));

    private static Task<Reply> DeliverAsync(ApiHost api, params string[] values)
    {
        var events = values.Select(value => $$"""{"id":"{{value.Trim('"')}}","eventType":"counted","data":{{value}}}""");
        return api.SendAsync(ApiHost.Request(HttpMethod.Post, "tenants/acme/webhooks/grid", $"[{string.Join(',', events)}]", Secret));
    }

    public sealed record Counted(int Data);
}
