using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Delphi.IntegrationTests.Model.Payloads;

public sealed class InputValidationTests(InputValidationTests.Host host) : IClassFixture<InputValidationTests.Host>
{
    private const string Valid = """{"email":"a@example.com","lines":[{"sku":"A","quantity":1}],"address":{"city":"Oslo"}}""";

    private static readonly Flow<Order, int> Checkout = new(
        order => order.Then("count", o => o.Lines.Count),
        flow => flow.Name("checkout").Validate(o => o.Lines.Sum(line => line.Quantity) <= 10, "An order holds at most ten things."));

    private enum Speed
    {
        Slow,
        Fast,
    }

    [Theory]
    [InlineData("""{"email":"nobody"}""", "$.email", "e-mail")]
    [InlineData("""{"email":null}""", "$.email", "null")]
    [InlineData("""{"lines":[]}""", "$.lines", "minimum length")]
    [InlineData("""{"lines":[{"sku":"A","quantity":1},{"sku":"B","quantity":0}]}""", "$.lines[1].quantity", "between 1 and 9")]
    [InlineData("""{"lines":[{"sku":"A","quantity":99999999999}]}""", "$.lines[0].quantity", "between 1 and 9")]
    [InlineData("""{"lines":[{"sku":"A"}]}""", "$.lines[0]", "'quantity'")]
    [InlineData("""{"lines":[null]}""", "$.lines[0]", "null")]
    [InlineData("""{"gifts":{"mum":{"sku":"A","quantity":0,"note":null}}}""", "$.gifts.mum.quantity", "between 1 and 9")]
    [InlineData("""{"gifts":{"mum":null}}""", "$.gifts.mum", "null")]
    [InlineData("""{"address":{}}""", "$.address", "'city'")]
    [InlineData("""{"address":{"city":"Oslo","zip":"123456"}}""", "$.address.zip", "maximum length of 5")]
    [InlineData("""{"address":{"city":"Atlantis"}}""", "$.address.city", "We do not ship there.")]
    [InlineData("""{"discount":{"percent":101}}""", "$.discount.percent", "between 0 and 100")]
    [InlineData("""{"speed":"Warp"}""", "$.speed", "Slow, Fast")]
    [InlineData("""{"lines":[{"sku":"A","quantity":"two"}]}""", "$.lines[0].quantity", "a whole number")]
    [InlineData("""{"speed":7}""", "$.speed", "Slow, Fast")]
    [InlineData("""{"lines":[{"sku":"A","quantity":9},{"sku":"B","quantity":9}]}""", "$", "at most ten things")]
    public async Task A_bad_input_is_refused_by_path_before_a_run_exists(string change, string path, string says)
    {
        var before = await CountRunsAsync();

        var error = await Assert.ThrowsAsync<DelphiValidationException>(() => StartAsync(change));

        Assert.Equal(path, Assert.Single(error.Errors).Key);
        Assert.Contains(says, Assert.Single(error.Errors[path]), StringComparison.Ordinal);
        Assert.Contains("'checkout'", error.Message, StringComparison.Ordinal);
        Assert.Equal(before, await CountRunsAsync());
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"speed":"fast","discount":{"percent":100},"notes":["a",null],"unknown":1}""")]
    public async Task A_good_input_runs(string change) => Assert.Equal(1, (await (await StartAsync(change)).ResultAsync()).GetInt32());

    [Fact]
    public async Task A_typed_start_is_checked_too_and_lists_every_problem()
    {
        var order = new Order("nobody", [new("A", 0)], new() { City = "Oslo", Zip = "123456" });

        var error = await Assert.ThrowsAsync<DelphiValidationException>(() => host.Engine.StartRunAsync(Checkout, order));

        Assert.Equal(["$.address.zip", "$.email", "$.lines[0].quantity"], error.Errors.Keys.Order(StringComparer.Ordinal));
        await Assert.ThrowsAsync<DelphiValidationException>(() => host.Engine.StartRunAsync(Checkout, null!));
    }

    private Task<long> CountRunsAsync() => Sql.ScalarAsync<long>(host.Engine.Database, "SELECT count(*) FROM delphi.runs");

    private Task<RunHandle<JsonElement>> StartAsync(string change)
    {
        var order = JsonNode.Parse(Valid)!;
        foreach (var (name, value) in JsonNode.Parse(change)!.AsObject())
        {
            order[name] = value?.DeepClone();
        }

        return host.Engine.Client.StartAsync("checkout", JsonElement.Parse(order.ToJsonString()));
    }

    public sealed class Host : IAsyncLifetime
    {
        internal Engine Engine { get; private set; } = null!;

        public async ValueTask InitializeAsync()
        {
            Engine = await Engine.StartAsync(Checkout);
            await Engine.RunAsync(Checkout, new("a@example.com", [new("A", 1)], new() { City = "Oslo" }));
        }

        public ValueTask DisposeAsync() => Engine.DisposeAsync();
    }

    private sealed record Order(
        [EmailAddress] string Email,
        [property: MinLength(1)] IReadOnlyList<Line> Lines,
        Address Address,
        Dictionary<string, Gift>? Gifts = null,
        Discount? Discount = null,
        Speed Speed = Speed.Slow,
        string?[]? Notes = null);

    private record Line(string Sku, [Range(1, 9)] long Quantity);

    private sealed record Gift(string Sku, long Quantity, string? Note) : Line(Sku, Quantity);

    private readonly record struct Discount([Range(0, 100)] int Percent);

    private sealed class Address : IValidatableObject
    {
        public required string City { get; init; }

        [StringLength(5)]
        public string? Zip { get; init; }

        public IEnumerable<ValidationResult> Validate(ValidationContext validationContext) =>
            City == "Atlantis" ? [new("We do not ship there.", [nameof(City)])] : [];
    }
}
