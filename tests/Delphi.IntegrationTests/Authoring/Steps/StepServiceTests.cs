using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Authoring.Steps;

public sealed class StepServiceTests
{
    [Fact]
    public async Task Steps_whose_services_are_registered_start_and_a_client_needs_none_of_them()
    {
        var flow = new Flow<int, int>(n => n.Then<Needy, int>().Then<Picky, int>());
        await using var client = await Engine.StartAsync([flow], add: delphi => delphi.ClientOnly());
        var gate = new Gate();
        gate.Open();
        await using var worker = await Engine.StartAsync(
            [flow], client.Database, add: delphi => delphi.Services.AddSingleton(gate).AddKeyedSingleton("east", gate));

        Assert.Equal(7, await client.RunAsync(flow, 7));
        Assert.Equal(2, gate.Arrivals);
    }

    private sealed class Needy(Gate gate) : IStep<int, int>
    {
        public Task<int> RunAsync(int input, StepContext context) => gate.PassAsync(input);
    }

    private sealed class Picky([FromKeyedServices("east")] Gate gate) : IStep<int, int>
    {
        public Task<int> RunAsync(int input, StepContext context) => gate.PassAsync(input);
    }
}
