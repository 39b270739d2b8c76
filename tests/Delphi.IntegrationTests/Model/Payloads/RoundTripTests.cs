using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.IntegrationTests.Model.Payloads;

public sealed class RoundTripTests
{
    [Fact]
    public async Task A_polymorphic_payload_reads_back_as_its_type_wherever_its_discriminator_stands()
    {
        var flow = new Flow<Shape, Shape>(shape => shape.Then("keep", s => s).Then<Shape>("frame", s => new Framed(s)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(new Framed(new Circle(2)), await engine.RunAsync<Shape, Shape>(flow, new Circle(2)));

        var late = await engine.Client.StartAsync("flow", JsonElement.Parse("""{"inner":{"radius":3,"$type":"circle"},"$type":"framed"}"""));
        Assert.Equal(new Framed(new Framed(new Circle(3))), await engine.Client.Workflow(flow).GetRun(late.Id).ResultAsync());

        foreach (var bad in new[] { """{"radius":3}""", """{"$type":"square"}""" })
        {
            var error = await Assert.ThrowsAsync<DelphiValidationException>(() => engine.Client.StartAsync("flow", JsonElement.Parse(bad)));
            Assert.Contains("discriminator", error.Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task Maybes_item_results_and_awkward_values_pass_through_steps_unchanged()
    {
        Sample[] samples =
        [
            Of(default(Maybe<int>)), Of(new Maybe<int>(0)), Of(new Maybe<int>(7)), Of(new Maybe<string?>(null)), Of(new Maybe<Shape>(new Circle(1))),
            Of(new Maybe<Maybe<bool>>(default)), Of(new Maybe<Maybe<bool>>(new(false))), Of(new Maybe<(int, string)>((1, "a"))),
            Of(new ItemResult<int>(0)), Of(new ItemResult<int>(Error: "No.")), Of(new ItemResult<Shape>(new Circle(1))),
            Of(new ItemResult<Shape>(Error: "")), Of(new ItemResult<Maybe<int>>(new(1))),
            Of(decimal.MaxValue), Of(long.MinValue), Of(0.1 + 0.2), Of("\0 é 😀 \u2028"), Of<string?>(null), Of(DayOfWeek.Friday),
            Of(new DateTimeOffset(2027, 3, 28, 2, 30, 0, TimeSpan.FromHours(5.75)).AddTicks(1)),
        ];
        await using var engine = await Engine.StartAsync([.. samples.Select(sample => sample.Workflow)]);

        await Task.WhenAll(samples.Select(sample => sample.CheckAsync(engine)));

        static Sample Of<T>(T value)
        {
            var flow = new Flow<int, T>(n => n.Then("make", _ => value).Then("keep", kept => kept), name: $"{Guid.NewGuid()}");
            return new(flow, async engine => Assert.Equal(value, await engine.RunAsync(flow, 0)));
        }
    }

    [Fact]
    public async Task A_maybe_keeps_a_value_that_only_equals_its_default()
    {
        var flow = new Flow<decimal, Maybe<decimal>>(n => n.Then("wrap", x => new Maybe<decimal>(x)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(2, (await engine.RunAsync(flow, 0.00m)).Value.Scale);
    }

    private sealed record Sample(Workflow Workflow, Func<Engine, Task> CheckAsync);

    [JsonDerivedType(typeof(Circle), "circle")]
    [JsonDerivedType(typeof(Framed), "framed")]
    private abstract record Shape;

    private sealed record Circle(int Radius) : Shape;

    private sealed record Framed(Shape Inner) : Shape;
}
