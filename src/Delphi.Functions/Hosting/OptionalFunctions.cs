using Delphi.Functions.Alarms;
using Microsoft.Azure.Functions.Worker.Core.FunctionMetadata;
using Microsoft.Extensions.Configuration;

namespace Delphi.Functions.Hosting;

/// <summary>Leaves out unused functions. The host logs an error for a trigger whose setting is missing, even if it is disabled.</summary>
internal sealed class OptionalFunctions(IConfiguration settings, DispatchOptions dispatch) : IFunctionMetadataTransformer
{
    public string Name => nameof(OptionalFunctions);

    public void Transform(IList<IFunctionMetadata> original)
    {
        foreach (var function in original.Where(function => IsUnused(function.Name)).ToList())
        {
            original.Remove(function);
        }
    }

    private bool IsUnused(string? function) => function switch
    {
        "DelphiAlarm" => IsMissing(HostQueue.Setting),
        "DelphiListener" => IsMissing(TimerFunctions.ListenerSetting)
            && (dispatch.Hints is HintTransport.Direct or HintTransport.None || IsDisabled(function)),
        "DelphiWake" or "DelphiCron" or "DelphiTimeouts" => IsMissing($"{function}Schedule") && IsDisabled(function),
        _ => false,
    };

    private bool IsMissing(string setting) => string.IsNullOrWhiteSpace(settings[setting]);

    private bool IsDisabled(string function) =>
        (settings[$"AzureWebJobs.{function}.Disabled"] ?? settings[$"AzureWebJobs_{function}_Disabled"])?.ToUpperInvariant() is "TRUE" or "1";
}
