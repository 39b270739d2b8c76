using Microsoft.Extensions.DependencyInjection;

namespace Delphi.FaultRuns.App;

/// <summary>Tells the fault run when an attempt begins, and when it is over: its scope ends after its transaction has.</summary>
internal sealed class AttemptReporter(TestbedClient testbed) : IAsyncDisposable
{
    private (long Order, string Step)? _begun;

    public static Task ReportAsync(Order order, StepContext step) =>
        order.IsHeld ? step.Services.GetRequiredService<AttemptReporter>().BeginAsync(order.Id, step.StepName) : Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        if (_begun is var (order, step))
        {
            await testbed.ReportAsync(order, $"{step}_over");
        }
    }

    private Task BeginAsync(long order, string step)
    {
        _begun = (order, step);
        return testbed.ReportAsync(order, step);
    }
}
