using System.Text.Json;
using Delphi.Samples;

namespace Delphi.Local;

/// <summary>Takes one run through hint, dispatch and drain, and prints it.</summary>
internal static class SampleRun
{
    private static readonly TimeSpan ResultTimeout = TimeSpan.FromMinutes(1);

    /// <summary>True if the run completed.</summary>
    public static async Task<bool> ShowAsync(DelphiClient tenant, CancellationToken stopping)
    {
        var order = new Order("teapot", Quantity: 2, Amount: 49.90m, "1 Sample Street");
        var run = await tenant.Workflow<OrderWorkflow>().StartAsync(order, cancellationToken: CancellationToken.None);

        // However the wait ends, the run's own status says what happened.
        await ((Task)run.GetResultAsync(stopping).WaitAsync(ResultTimeout, stopping)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var details = await run.GetAsync(CancellationToken.None);

        Console.WriteLine(
            $"\nRun {details.RunId} of {details.Workflow} for {tenant.TenantId}: {Spell(details.Status)} {details.Output}{details.Error}");
        foreach (var step in details.Steps)
        {
            Console.WriteLine($"  {step.Name,-16}{Spell(step.Status),-11}{step.Output?.GetRawText()}{step.Error}");
        }

        return details.Status == RunStatus.Completed;
    }

    private static string Spell(Enum status) => JsonNamingPolicy.SnakeCaseUpper.ConvertName(status.ToString());
}
