using System.Collections.Frozen;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.IntegrationTests.AspNetCore;

/// <summary>To JSON Schema, an integer is any number without a fraction, however it is written.</summary>
public sealed class WholeNumberTests(WholeNumberTests.Fixture fixture) : IClassFixture<WholeNumberTests.Fixture>
{
    private const string Runs = "tenants/acme/workflows/flow/runs";

    private static readonly Signal<int> Nudge = new("nudge");
    private static readonly Request<long, long> Twice = new("twice");

    private readonly ApiHost _api = fixture.Api;

    [Theory]
    [InlineData("2.0", "2")]
    [InlineData("1e2", "100")]
    [InlineData("1.20E+2", "120")]
    [InlineData("300e-2", "3")]
    [InlineData("-0.0", "0")]
    public async Task Every_integer_type_takes_it_and_the_input_comes_back_as_it_went_in(string sent, string read)
    {
        var fields = "abcdefghijkl".Select(name => $"\"{name}\":{sent}");
        var input = $$"""{{{string.Join(',', fields)}},"byKey":{"7":{{sent}}},"set":[{{sent}}],"quoted":"5","price":10.00,"raw":[1.0,1e2]}""";

        var run = await _api.UntilAsync((await _api.PostAsync(Runs, input)).Is(HttpStatusCode.Accepted).Location);

        Assert.Equal($"{string.Join(' ', Enumerable.Repeat(read, 14))} 5 10.00 [1.0,1e2]", run.Text("output"));
        Assert.Equal(input, run["input"].GetRawText());
    }

    [Fact]
    public async Task A_number_that_a_double_would_round_is_read_exactly()
    {
        var run = await _api.StartRunAsync("acme", "flow", """{"g":9007199254740993.0,"k":1.2345678901234567890123456789012345e34}""");

        Assert.Contains(" 9007199254740993 0 0 0 12345678901234567890123456789012345 ", (await _api.UntilAsync(run)).Text("output"));
    }

    [Theory]
    [InlineData("e", "2.5")]
    [InlineData("e", "1e-2")]
    [InlineData("e", "2.0000000000000000000000000000000000000000000001")]
    [InlineData("e", "1e10")]
    [InlineData("e", "\"2\"")]
    [InlineData("a", "256.0")]
    [InlineData("h", "-1.0")]
    [InlineData("k", "2.5")]
    [InlineData("k", "1e999999999")]
    public async Task Nothing_is_rounded_or_wrapped(string field, string sent) =>
        (await _api.PostAsync(Runs, $$"""{"c":1.0,"{{field}}":{{sent}}}""")).IsProblem(HttpStatusCode.BadRequest, $"$.{field}: ", "whole number");

    [Fact]
    public async Task Answers_signals_and_requests_take_it()
    {
        var run = await _api.StartRunAsync("acme", "method", "1.0");
        await _api.UntilAsync(run, "WAITING_HUMAN");

        (await _api.PostAsync($"{run}/steps/ask/input", "2e1")).Is(HttpStatusCode.OK);
        (await _api.PostAsync($"{run}/signals/nudge", "300.0")).Is(HttpStatusCode.Accepted);

        Assert.Equal("""{"reply":8000}""", (await _api.PostAsync($"{run}/requests/twice", "4E3")).Is(HttpStatusCode.OK).Body);
        Assert.Equal(321, (await _api.UntilAsync(run))["output"].GetInt32());
    }

    [Fact]
    public async Task The_apis_own_bodies_and_queries_take_it()
    {
        var published = await _api.PostAsync("tenants/acme/events", """{"type":"seen","entityKey":"a","sequence":7.0,"payload":{"n":1.0}}""");

        var stored = await _api.GetAsync($"tenants/acme/events/{published.Is(HttpStatusCode.OK).Text("eventId")}");

        Assert.Equal(("7", """{"n":1.0}"""), (stored["sequence"].GetRawText(), stored["payload"].GetRawText()));
        (await _api.PostAsync("tenants/acme/runs/purge", """{"endedSecondsAgo":1e6}""")).Is(HttpStatusCode.OK);
        Assert.Equal(1, (await _api.GetAsync("tenants/acme/events?limit=1.0")).Is(HttpStatusCode.OK)["items"].GetArrayLength());
        (await _api.PostAsync($"{Runs}?maxTokens=1e6&maxCost=1E-05&delaySeconds=1E-05", "{}")).Is(HttpStatusCode.Accepted);
        (await _api.GetAsync("tenants/acme/events?limit=1.5")).IsProblem(HttpStatusCode.BadRequest, "limit", "whole number");
    }

    public sealed record Numbers(
        byte A = 0,
        sbyte B = 0,
        short C = 0,
        ushort D = 0,
        int E = 0,
        uint F = 0,
        long G = 0,
        ulong H = 0,
        Int128 I = default,
        UInt128 J = default,
        BigInteger K = default,
        int? L = null,
        Dictionary<int, long>? ByKey = null,
        FrozenSet<int>? Set = null,
        [property: JsonNumberHandling(JsonNumberHandling.AllowReadingFromString)] int Quoted = 0,
        decimal Price = 0,
        JsonElement Raw = default);

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi => delphi
            .AddWorkflow(new Flow<Numbers, string>(numbers => numbers.Then("show", n => string.Create(
                CultureInfo.InvariantCulture,
                $"{n.A} {n.B} {n.C} {n.D} {n.E} {n.F} {n.G} {n.H} {n.I} {n.J} {n.K} {n.L} " +
                $"{n.ByKey?[7]} {n.Set?.Single()} {n.Quoted} {n.Price} {n.Raw}"))))
            .AddWorkflow(new Method<int, int>(
                async (first, flow) =>
                {
                    var sum = first + await flow.AskAsync<int>("ask", "How many?") + await flow.WaitForAsync(Nudge);
                    var request = await flow.WaitForAsync(Twice);
                    request.Reply(2 * request.Data);
                    return sum;
                },
                workflow => workflow.Accepts(Nudge).Accepts(Twice))));
    }
}
