using Delphi.IntegrationTests.Authoring.Methods;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class MethodTelemetryTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Steps_are_named_without_scope_or_count_turns_are_left_out_and_replays_are_counted(bool replays)
    {
        var method = new Method<int, int[]>((_, flow) => flow.ForEachAsync("ship", [7], async n =>
            await flow.StepAsync("label", () => n)
            + await flow.StepAsync("label", step => step.Attempt == 1 ? throw new IOException("Not yet.") : Task.FromResult(n))));
        await using var engine = await MethodHost.StartAsync(replays, method);
        using var measured = new Measurements(engine.Services);
        using var trace = new RequestTrace();

        await engine.RunAsync(method, 0);

        var steps = trace.Spans.Where(span => span.DisplayName != "start method");
        Assert.Equal(Enumerable.Repeat("step label label", 3), steps.Select(span => $"{span.DisplayName} {span.GetTagItem("delphi.step")}"));
        await Wait.UntilAsync(() => measured.Of("delphi.step.retries", "method label") is [1], "the retry");
        Assert.Equal((3, 2), (measured.Of("delphi.step.duration").Count, measured.Of("delphi.step.duration", "method label completed").Count));
        Assert.Equal(replays, measured.Of("delphi.method.replayed", "method").Sum() > 0);
    }
}
