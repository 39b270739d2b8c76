using Delphi.Samples;

namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class WiringTests
{
    [Fact]
    public async Task A_chain_passes_each_output_to_the_next_step()
    {
        var chain = new Chain3();
        await using var engine = await Engine.StartAsync(chain);

        var run = await engine.StartRunAsync(chain, new Counter(1));

        Assert.Equal(new Counter(4), await run.ResultAsync());
        Assert.Equal(
            [
                "run_started", "step_started first", "step_completed first", "step_started second", "step_completed second",
                "step_started third", "step_completed third", "run_completed",
            ],
            await run.HistoryLinesAsync());
        Assert.Equal(["{\"n\":2}", "{\"n\":3}", "{\"n\":4}"], (await run.GetAsync()).Steps.Select(step => step.Output?.GetRawText()));
    }

    [Fact]
    public async Task A_mapped_join_is_the_result_without_showing_as_a_step()
    {
        var flow = new Flow<int, string>(
            n => Joins.Both(n.Then("double", x => x * 2), n.Then("spell", x => $"#{x}")).Map((twice, text) => $"{text}={twice}"));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 21);

        Assert.Equal("#21=42", await run.ResultAsync());
        Assert.Equal(["double", "spell"], (await run.GetAsync()).Steps.Select(step => step.Name));
    }
}
