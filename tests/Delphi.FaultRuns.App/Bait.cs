using Microsoft.Extensions.DependencyInjection;

namespace Delphi.FaultRuns.App;

/// <summary>Tells the fault run when an attempt begins, and when it is over: its scope ends after its transaction has.</summary>
internal sealed class Bait(Outside outside) : IAsyncDisposable
{
    private (long Order, string Step)? _begun;

    public static Task ReportAsync(Order order, StepContext step) =>
        order.IsBait ? step.Services.GetRequiredService<Bait>().BeginAsync(order.Id, step.StepName) : Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        if (_begun is var (order, step))
        {
            await outside.ReportAsync(order, $"{step}_over");
        }
    }

    private Task BeginAsync(long order, string step)
    {
        _begun = (order, step);
        return outside.ReportAsync(order, step);
    }
}
