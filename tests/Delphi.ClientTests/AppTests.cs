using System.Reflection;
using System.Security.Cryptography;
using System.Text.Json;
using static Delphi.ClientTests.Clients;

namespace Delphi.ClientTests;

/// <summary>What needs more than the samples: the app whose document the client was generated from.</summary>
public sealed class AppTests(AppTests.Fixture fixture) : IClassFixture<AppTests.Fixture>
{
    private readonly DelphiApi _api = fixture.Api.Connect();

    [Fact]
    public async Task A_workflows_own_input_arrives_whole()
    {
        var trip = new BookingInput
        {
            Number = long.MaxValue,
            At = new(2027, 1, 31, 9, 0, 0, TimeSpan.FromHours(1)),
            Born = new(1990, 2, 3, 0, 0, 0, TimeSpan.Zero),
            Layover = TimeSpan.FromHours(26.5),
            Photo = [0xCA, 0xFE],
            Legs = [new() { To = "Oslo", Cabin = Cabin.FirstClass, Onward = new() { To = "Bodø" } }],
            Payments = [new ByCard { Amount = 0.1m, Holder = "Ada" }, new ByVoucher { Amount = 2, Code = Guid.NewGuid() }],
            Seats = new Dictionary<string, ICollection<int>> { ["out"] = [14] },
            Bags = new Dictionary<string, ICollection<int>> { ["out"] = [23] },
            Budget = new BookingBudget { Miles = ulong.MaxValue },
            Contact = new() { Email = "ada@example.com" },
            Extra = new { meal = "fish" },
        };

        var run = await _api.UntilAsync((await _api.StartBookingAsync("acme", trip)).RunId);

        string[] expected =
        [
            "9223372036854775807 2027-01-31T09:00:00.0000000+01:00 1990-02-03 1.02:30:00 CAFE",
            "First Bodø 14 23 18446744073709551615",
            "0.1 Ada ByVoucher",
            """ada@example.com 2 True First True {"meal":"fish"}""",
        ];
        Assert.Equal(Json(expected), Json(run.Output));
    }

    [Fact]
    public async Task A_signed_webhook_needs_no_key()
    {
        var signature = Convert.ToHexString(HMACSHA256.HashData("secret"u8, """{"n":1}"""u8));

        var receipt = await fixture.Api.Connect(key: null, ("X-Signature-256", signature)).SendWebhookAsync("acme", "shop", new { n = 1 });

        Assert.Equal("shop", (await _api.GetEventAsync("acme", receipt.EventId)).Type);
    }

    // So a new route's reply is checked against its schema without a test of its own.
    [Fact]
    public async Task Every_read_of_a_tenant_or_a_run_gives_what_the_document_says()
    {
        var run = (await _api.StartOrderAsync("acme", new() { Sku = "piano", Quantity = 1, Amount = 5000, Address = "Elm Street" })).RunId;
        await _api.UntilAsync(run, RunStatus.WAITING_HUMAN);
        var token = (await _api.CreateLinkAsync("acme", run)).Path.Split("access_token=")[1];
        var reads = (await fixture.Api.GetAsync("openapi.json"))["paths"].EnumerateObject()
            .Where(path => !path.Name.Replace("{tenant}", "").Replace("/runs/{id}", "").Contains('{'))
            .Select(path => path.Value.TryGetProperty("get", out var read) ? read : default(JsonElement?)).OfType<JsonElement>()
            .Select(read => typeof(DelphiApi).GetMethod($"{read.GetProperty("operationId")}Async")!).ToList();

        Assert.Contains(reads, read => read.Name == nameof(DelphiApi.ListLimitsAsync));
        await Assert.AllAsync(reads, async read =>
        {
            var call = (Task)read.Invoke(_api, Array.ConvertAll(read.GetParameters(), Argument))!;
            await call;
            var reply = read.ReturnType.GetProperty(nameof(Task<>.Result))!.GetValue(call);
            using var events = reply as FileResponse;
            var undescribed = reply?.GetType().GetProperty(nameof(Health.AdditionalProperties))?.GetValue(reply) as IDictionary<string, object>;
            Assert.Empty(undescribed?.Keys ?? []);
        });

        object Argument(ParameterInfo parameter) => parameter.IsOptional
            ? Type.Missing
            : parameter.Name switch { "tenant" => "acme", "id" => run, "workflow" => "order", "access_token" => token, _ => Type.Missing };
    }

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi => delphi.AddWorkflow<App.Booking>()
            .Configure(options => options.Webhooks["shop"] = new() { Secrets = { ["acme"] = "secret" } }));
    }
}
