using System.Globalization;
using Delphi.FunctionsHost.Queues;

namespace Delphi.FunctionsHost.Metadata;

/// <summary>What host.json says, with the app settings that override it applied.</summary>
internal sealed record HostJson(string RoutePrefix, TimeSpan FunctionTimeout, int? HttpConcurrency, QueueOptions Queues)
{
    public static HostJson Read(AppSettings settings)
    {
        var timeout = Text("functionTimeout") == "-1" ? Timeout.InfiniteTimeSpan : Value<TimeSpan>("functionTimeout") ?? TimeSpan.FromMinutes(30);
        var isDevelopment = string.Equals(settings["AZURE_FUNCTIONS_ENVIRONMENT"], "Development", StringComparison.OrdinalIgnoreCase);
        var batchSize = Value<int>("extensions:queues:batchSize") ?? 16;
        var queues = new QueueOptions(
            Value<TimeSpan>("extensions:queues:maxPollingInterval") ?? TimeSpan.FromSeconds(isDevelopment ? 2 : 60),
            batchSize,

            // The real default is this times the count of cores, and an instance of the usual size has one.
            Value<int>("extensions:queues:newBatchThreshold") ?? batchSize / 2,
            Value<TimeSpan>("extensions:queues:visibilityTimeout") ?? TimeSpan.Zero,
            Value<int>("extensions:queues:maxDequeueCount") ?? 5,
            !string.Equals(Text("extensions:queues:messageEncoding"), "none", StringComparison.OrdinalIgnoreCase));
        queues.Validate();
        var concurrency = Value<int>("extensions:http:maxConcurrentRequests");
        return new(Text("extensions:http:routePrefix") ?? "api", timeout, concurrency == -1 ? null : concurrency, queues);

        string? Text(string path) => settings[AppSettings.HostJsonPrefix + path];

        T? Value<T>(string path)
            where T : struct, IParsable<T> => Text(path) is { } text ? T.Parse(text, CultureInfo.InvariantCulture) : null;
    }
}
