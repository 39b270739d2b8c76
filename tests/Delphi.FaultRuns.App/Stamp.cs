using Microsoft.Extensions.DependencyInjection;

namespace Delphi.FaultRuns.App;

/// <summary>What the interceptor has noted about an attempt. It goes into the ledger and to the provider, and is empty on release 1.</summary>
internal sealed class Stamp
{
    public string Text { get; set; } = "";

    public static string Of(StepContext step) => step.Services.GetRequiredService<Stamp>().Text;
}
