using System.Collections.ObjectModel;
using System.ComponentModel.DataAnnotations;
using System.Net;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Delphi.IntegrationTests.AspNetCore;

/// <summary>A caller knows the JSON, and nothing of the types that it is read into.</summary>
public sealed partial class ErrorWordingTests(ErrorWordingTests.Fixture fixture) : IClassFixture<ErrorWordingTests.Fixture>
{
    private const string Runs = "tenants/acme/workflows/flow/runs";

    private readonly ApiHost _api = fixture.Api;

    public enum HiddenSpeed
    {
        [JsonStringEnumMemberName("next-day")]
        NextDay,
        Slow,
    }

    [GeneratedRegex(@"Hidden|Delphi\.|System\.|\.NET|`|Int\d|Guid|Boolean|String|Decimal|DateTime|TimeSpan|List\b|Parameter|NextDay|reader opt")]
    private static partial Regex Code { get; }

    [Theory]
    [InlineData("[]", "$", "an object")]
    [InlineData("""{"count":"two"}""", "$.count", "a whole number from -2147483648 to 2147483647")]
    [InlineData("""{"price":true}""", "$.price", "a number")]
    [InlineData("""{"note":5}""", "$.note", "a string")]
    [InlineData("""{"gift":"yes"}""", "$.gift", "true or false")]
    [InlineData("""{"id":"7"}""", "$.id", "a UUID")]
    [InlineData("""{"at":"noon"}""", "$.at", "2027-01-31T09:00:00Z")]
    [InlineData("""{"within":"PT1H"}""", "$.within", "01:30:00")]
    [InlineData("""{"photo":"*"}""", "$.photo", "Base64")]
    [InlineData("""{"from":"here"}""", "$.from", "an IP address")]
    [InlineData("""{"speed":"warp"}""", "$.speed", "one of next-day, Slow")]
    [InlineData("""{"speed":7}""", "$.speed", "one of next-day, Slow")]
    [InlineData("""{"lines":{}}""", "$.lines", "an array")]
    [InlineData("""{"lines":[{}]}""", "$.lines[0]", "'stock_keeping_unit_of_the_warehouse_that_ships_it' is required")]
    [InlineData("""{"lines":[{}]}""", "$.lines[0]", "'quantityInTheSmallestUnitThatIsSold' is required")]
    [InlineData("""{"login":{"password":null}}""", "$.login.password", "not null")]
    [InlineData("""{"box":{"label":null}}""", "$.box.label", "not null")]
    [InlineData("""{"box":{"colour":1}}""", "$.box.colour", "no such field. The fields are label")]
    [InlineData("""{"gift":true,"gift":false}""", "$.gift", "more than once")]
    [InlineData("""{"stock":{"a.b":"x"}}""", "$.stock['a.b']", "a whole number")]
    [InlineData("""{"stock":{"a":1,"a":2}}""", "$.stock.a", "more than once")]
    [InlineData("""{"names":{"one":"x"}}""", "$.names.one", "key must be a whole number")]
    [InlineData("""{"sizes":[1,"x"]}""", "$.sizes[1]", "a whole number")]
    [InlineData("""{"grid":[[1],["x"]]}""", "$.grid[1][0]", "a whole number")]
    [InlineData("""{"pay":{}}""", "$.pay.kind", "one of card")]
    [InlineData("""{"pay":{"kind":"gold"}}""", "$.pay.kind", "one of card")]
    [InlineData("""{"pay":{"kind":"card"}}""", "$.pay", "'digits' is required")]
    [InlineData("""{"pay":{"kind":"card","digits":"x"}}""", "$.pay.digits", "a whole number")]
    [InlineData("""{"weight":{"grams":-1}}""", "$.weight.grams", "grams ('-1') must be a non-negative")]
    [InlineData("""{"login":{"password":"a","again":"b"}}""", "$.login.again", "'again' and 'password' do not match")]
    [InlineData("""{"span":{"first":2,"last":1}}""", "$.span.last", "before the first")]
    [InlineData("""{"span":{"first":0,"last":0}}""", "$.span", "span")]
    [InlineData("""{"tool":{}}""", "$.tool", "cannot be read")]
    public async Task An_input_is_refused_by_its_json_path_and_in_jsons_terms(string input, string path, string says) =>
        AssertBlames(await _api.PostAsync(Runs, input), path, says);

    [Theory]
    [InlineData("keys", "{}", "$", "'role' is required")]
    [InlineData("keys", """{"role":"king"}""", "$.role", "one of reader, operator")]
    [InlineData("events", """{"type":null}""", "$.type", "not null")]
    [InlineData("events", """{"type":"a","kind":1}""", "$.kind", "The fields are type, payload")]
    [InlineData("runs/retry", """{"runIds":["a"]}""", "$.runIds[0]", "a UUID")]
    [InlineData("runs/retry", "[]", "$", "an object")]
    [InlineData("workflows/flow/runs/batch", """{"items":[{}]}""", "$.items[0]", "'input' is required")]
    [InlineData("workflows/flow/runs/batch", """{"items":[{"input":{"count":[]}}]}""", "$.items[0].input.count", "a whole number")]
    public async Task So_is_one_of_the_apis_own_bodies(string route, string body, string path, string says) =>
        AssertBlames(await _api.PostAsync($"tenants/acme/{route}", body), path, says);

    [Theory]
    [InlineData("""{"count":1,}""", "trailing comma")]
    [InlineData("[1,]", "trailing comma")]
    [InlineData("""{"count":1""", "line 1")]
    public async Task Broken_json_gets_no_advice_about_the_parser(string body, string says) =>
        Assert.DoesNotMatch(Code, (await _api.PostAsync(Runs, body)).IsProblem(HttpStatusCode.BadRequest, says).Body);

    [Fact]
    public async Task An_unknown_request_is_not_answered_with_how_to_write_one()
    {
        var run = await _api.StartRunAsync("acme", "tally", "{}");

        var refusal = (await _api.PostAsync($"{run}/requests/subtract", "{}")).IsProblem(HttpStatusCode.NotFound, "'subtract'", "It takes add.");

        Assert.DoesNotContain("Accepts", refusal.Body);
    }

    [Fact]
    public async Task An_unknown_tenant_is_not_answered_with_how_to_add_tenants()
    {
        var builder = KestrelApi.CreateBuilder();
        builder.Services.AddDelphi(await TestPostgres.CreateDatabaseAsync()).Configure(options => options.AdminKey = ApiHost.AdminKey);
        await using var app = builder.Build();
        app.MapDelphi();
        await app.StartAsync();

        var refusal = await _api.GetAsync($"{app.Urls.Single()}/api/tenants/acme/runs");

        Assert.DoesNotContain("AddTenants", refusal.IsProblem(HttpStatusCode.NotFound, "only 'default'").Body);
        await app.StopAsync();
    }

    private static void AssertBlames(Reply reply, string path, string says)
    {
        var errors = reply.IsProblem(HttpStatusCode.BadRequest)["errors"];
        Assert.True(errors.TryGetProperty(path, out var problems), reply.Body);
        Assert.Contains(problems.EnumerateArray(), problem => problem.GetString()!.Contains(says, StringComparison.Ordinal));
        Assert.DoesNotMatch(Code, reply.Body);
    }

    public sealed record HiddenOrder(
        int? Count,
        decimal? Price,
        string? Note,
        bool? Gift,
        Guid? Id,
        DateTimeOffset? At,
        TimeSpan? Within,
        byte[]? Photo,
        IPAddress? From,
        HiddenSpeed? Speed,
        List<HiddenLine>? Lines,
        HiddenBox? Box,
        Dictionary<string, int>? Stock,
        Dictionary<int, string>? Names,
        ReadOnlyCollection<int>? Sizes,
        int[,]? Grid,
        HiddenPayment? Pay,
        HiddenWeight? Weight,
        HiddenLogin? Login,
        HiddenSpan? Span,
        IDisposable? Tool);

    public sealed record HiddenLine(
        [property: JsonPropertyName("stock_keeping_unit_of_the_warehouse_that_ships_it")] string HiddenSku,
        [property: JsonPropertyName("warehouseThatShipsItIfItIsInStock")] string HiddenWarehouse,
        int QuantityInTheSmallestUnitThatIsSold);

    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
    public sealed class HiddenBox
    {
        public string Label { get; set; } = "";
    }

    [JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
    [JsonDerivedType(typeof(HiddenCard), "card")]
    public abstract record HiddenPayment;

    public sealed record HiddenCard(int Digits) : HiddenPayment;

    public sealed class HiddenWeight
    {
        public HiddenWeight(int hiddenMass)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(hiddenMass);
            HiddenMass = hiddenMass;
        }

        [JsonPropertyName("grams")]
        public int HiddenMass { get; }
    }

    public sealed record HiddenLogin([property: JsonPropertyName("password")] string HiddenWord, [property: Compare("HiddenWord")] string? Again);

    [NotEmpty]
    public sealed record HiddenSpan(int First, [property: JsonPropertyName("last")] int HiddenEnd) : IValidatableObject
    {
        public IEnumerable<ValidationResult> Validate(ValidationContext validationContext) =>
            HiddenEnd < First ? [new("It is before the first.", [nameof(HiddenEnd)])] : [];
    }

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(
            delphi => delphi.AddWorkflow(new Flow<HiddenOrder, int>(order => order.Then("take", _ => 1))));
    }

    [AttributeUsage(AttributeTargets.Class)]
    private sealed class NotEmptyAttribute : ValidationAttribute
    {
        public override bool IsValid(object? value) => value is HiddenSpan span && span.First != span.HiddenEnd;
    }
}
