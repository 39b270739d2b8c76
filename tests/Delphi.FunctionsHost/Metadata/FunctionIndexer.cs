using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Delphi.FunctionsHost.Queues;
using Delphi.FunctionsHost.Rpc;
using Delphi.FunctionsHost.Timers;

namespace Delphi.FunctionsHost.Metadata;

/// <summary>Checks a function as the real host does, which indexes a disabled one too and so reports its errors.</summary>
internal static partial class FunctionIndexer
{
    public static FunctionInfo Describe(Function function, AppSettings settings)
    {
        var name = function.Name;
        var trigger = function.RawBindings
            .Select(binding => JsonNode.Parse(binding, new() { PropertyNameCaseInsensitive = true })!)
            .Single(binding => ((string)binding["type"]!).EndsWith("Trigger", StringComparison.OrdinalIgnoreCase));
        var type = (string)trigger["type"]!;
        var isHttp = type == FunctionInfo.HttpTrigger;

        string? error = null;
        var schedule = Resolve((string?)trigger["schedule"]);
        var route = isHttp ? Resolve((string?)trigger["route"]) ?? name : null;
        if (route is not null && ReservedRoute().IsMatch(route))
        {
            error = $"Function '{name}': the route '{route}' conflicts with the host's own routes.";
        }

        if (schedule is not null && TimerSchedule.Parse(schedule) is null)
        {
            error ??= $"Function '{name}': '{schedule}' is neither a cron expression nor a time span.";
        }

        string? queue = null, connection = null;
        if (type == FunctionInfo.QueueTrigger)
        {
            queue = Resolve((string?)trigger["queueName"] ?? "")!.ToLowerInvariant();
            var setting = Resolve((string?)trigger["connection"]) is { Length: > 0 } named ? named : "AzureWebJobsStorage";
            connection = settings.Connection(setting);
            error ??= !StorageQueue.IsValidName(queue) ? $"Function '{name}': '{queue}' is not a valid name for a queue."
                : !StorageQueue.IsValidConnection(connection) ? $"Function '{name}': no app setting gives the connection string '{setting}'."
                : null;
        }

        return new()
        {
            Id = function.Id,
            Name = name,
            TriggerType = type,
            TriggerName = (string)trigger["name"]!,
            Route = route,
            Methods = [.. trigger["methods"]?.AsArray().Select(method => ((string)method!).ToUpperInvariant()) ?? []],
            AuthLevel = isHttp ? (string?)trigger["authLevel"] ?? "Function" : null,
            Schedule = schedule,
            UseMonitor = (bool?)trigger["useMonitor"] ?? true,
            RunOnStartup = (bool?)trigger["runOnStartup"] ?? false,
            QueueName = queue,
            QueueConnection = connection,
            IsDisabled = settings.IsOn($"AzureWebJobs.{name}.Disabled") || settings.IsOn($"AzureWebJobs_{name}_Disabled"),
            Error = error,
        };

        string? Resolve(string? text) => text is null ? null : SettingReference().Replace(text, reference =>
        {
            var value = settings[reference.Groups[1].Value];
            error ??= value is null ? $"Function '{name}': no app setting gives a value for '{reference.Value}'." : null;
            return value ?? reference.Value;
        });
    }

    [GeneratedRegex("%([^%]+)%")]
    private static partial Regex SettingReference();

    [GeneratedRegex("^/*(admin|runtime)", RegexOptions.IgnoreCase)]
    private static partial Regex ReservedRoute();
}
