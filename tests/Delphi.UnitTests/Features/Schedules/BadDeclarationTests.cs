using Delphi.TestSupport.Workflows;

namespace Delphi.UnitTests.Features.Schedules;

public sealed class BadDeclarationTests
{
    [Theory]
    [InlineData("0 0 30 2 *", "UTC", 1, "b", "never comes")]
    [InlineData("daily", "UTC", 1, "b", "fields")]
    [InlineData("@daily", "Mars/Olympus", 1, "b", "no such zone")]
    [InlineData("@daily", "UTC", -1, "b", "It must be positive.")]
    [InlineData("@daily", "UTC", 1, "a/b", "'/'")]
    public async Task A_bad_declaration_fails_the_start_in_any_environment(string cron, string zone, int input, string id, string says)
    {
        var message = await FailureToStartAsync(w => w
            .Validate(n => n > 0, "It must be positive.")
            .Schedule(cron, input, new() { Id = id, Timezone = zone, Environments = ["Elsewhere"] }));

        Assert.Contains("A schedule of the workflow 'flow'", message, StringComparison.Ordinal);
        Assert.Contains(says, message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Two_declarations_with_one_id_fail_the_start() => Assert.Contains(
        "Two declared schedules have the id 'flow'",
        await FailureToStartAsync(w => w.Schedule("@daily", 1).Schedule("@hourly", 1, new() { Tenants = ["acme"] })),
        StringComparison.Ordinal);

    private static async Task<string> FailureToStartAsync(Action<WorkflowOptions<int, int>> declare)
    {
        var flow = new Flow<int, int>(input => input.Then("same", n => n), declare);
        var starting = OfflineHost.StartAsync(delphi => delphi.ClientOnly().AddWorkflow(flow));
        return (await Assert.ThrowsAsync<WorkflowDefinitionException>(() => starting)).Message;
    }
}
