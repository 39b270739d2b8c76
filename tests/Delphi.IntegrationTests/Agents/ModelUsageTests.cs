using Microsoft.Extensions.AI;

namespace Delphi.IntegrationTests.Agents;

/// <summary>The fake model begins each reply by reporting 100 input and 10 output tokens.</summary>
public sealed class ModelUsageTests
{
    [Fact]
    public async Task Running_totals_are_counted_once() =>
        Assert.Equal((130, 160m), await UsageOfAsync("Y", Used(100, 20), "es", Used(100, 30), Used(100, 30)));

    [Fact]
    public async Task Running_totals_of_one_response_are_counted_once_even_if_its_input_grows() =>
        Assert.Equal((110 + 940, 120m + 980), await UsageOfAsync(Used(200, 1, "second"), "Yes", Used(900, 40, "second")));

    [Fact]
    public async Task Increments_are_added_up() =>
        Assert.Equal((145, 190m), await UsageOfAsync("Y", Used(null, 15), "es", Used(0, 20)));

    [Fact]
    public async Task Each_request_that_a_client_makes_by_itself_is_counted()
    {
        Assert.Equal((330, 360m), await UsageOfAsync(Used(100, 10, "second"), "Yes", Used(100, 10, "third")));
        Assert.Equal((220, 240m), await UsageOfAsync(new FunctionResultContent("call", 1), "Yes", Used(100, 10)));
    }

    private static ChatResponseUpdate Used(long? input, long output, string? response = null) =>
        new(ChatRole.Assistant, [new UsageContent(new() { InputTokenCount = input, OutputTokenCount = output })]) { ResponseId = response };

    private static async Task<(long Tokens, decimal Cost)> UsageOfAsync(params object[] reply)
    {
        var flow = FakeModel.Asking<string>(new() { CostPerMillionInputTokens = 1_000_000, CostPerMillionOutputTokens = 2_000_000 });
        using var model = new FakeModel([reply]);
        await using var engine = await model.HostAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.ResultAsync();
        var usage = (await run.GetAsync()).Usage;
        return (usage.Tokens, usage.Cost);
    }
}
