using System.Globalization;
using Delphi.Functions.Alarms;
using Delphi.Functions.Timers;
using Delphi.Hosting;
using Delphi.Store.Timing;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.Configuration;

namespace Delphi.Functions.Hosting;

/// <summary>What the Functions host is set to do, and the defaults of Delphi's that follow from it.</summary>
/// <param name="HostName">The app's own address, without a scheme.</param>
/// <param name="RoutePrefix">What precedes every HTTP route.</param>
/// <param name="FunctionTimeout">When the host restarts a worker whose invocation is still running; null for never.</param>
internal sealed record HostSettings(string? HostName, string RoutePrefix, TimeSpan? FunctionTimeout)
{
    private static readonly TimeSpan FlexConsumptionTimeout = TimeSpan.FromMinutes(30);

    // An idle worker then costs fewer executions than the timers do.
    private static readonly TimeSpan LongestPollPause = TimeSpan.FromMinutes(5);

    // The host gives a worker five seconds between asking it to stop and killing it.
    private static readonly TimeSpan LongestShutdownGrace = TimeSpan.FromSeconds(2);

    /// <summary>How many requests an instance is given at once.</summary>
    public int HttpConcurrency { get; init; } = 16;

    /// <summary>The longest time between two ticks of the wake timer, if that is known.</summary>
    public TimeSpan? WakePeriod { get; init; }

    /// <summary>The longest time between two polls of the alarms' queue; null without alarms.</summary>
    public TimeSpan? AlarmPolling { get; init; }

    public static HostSettings Read(IConfiguration settings)
    {
        var file = new ConfigurationBuilder().AddJsonFile(Path.Combine(AppContext.BaseDirectory, "host.json"), optional: true).Build();
        var timeout = Setting("functionTimeout") switch
        {
            null => FlexConsumptionTimeout,
            "-1" => (TimeSpan?)null,
            var text => TimeSpan.Parse(text, CultureInfo.InvariantCulture),
        };
        return new(settings["WEBSITE_HOSTNAME"], (Setting("extensions:http:routePrefix") ?? "api").Trim('/'), timeout)
        {
            HttpConcurrency = int.TryParse(Setting("extensions:http:maxConcurrentRequests"), out var limit) && limit > 0
                ? limit
                : settings["WEBSITE_INSTANCE_MEMORY_MB"] switch { "512" => 4, "4096" => 32, _ => 16 },
            WakePeriod = TimerSchedule.Of(Sweep.Wake, settings).Period(EngineClock.Clock.GetUtcNow().UtcDateTime),
            AlarmPolling = string.IsNullOrWhiteSpace(settings[HostQueue.Setting])
                ? null
                : TimeSpan.Parse(Setting("extensions:queues:maxPollingInterval") ?? "00:01:00", CultureInfo.InvariantCulture),
        };

        // As in the host, an app setting overrides host.json.
        string? Setting(string key) => settings[$"AzureFunctionsJobHost:{key}"] ?? file[key];
    }

    public void Apply(DelphiOptions options)
    {
        if (RoutePrefix is not ("api" or ""))
        {
            throw new InvalidOperationException(
                $"Delphi's routes begin with /api, so host.json's routePrefix must be \"api\" or empty, not \"{RoutePrefix}\".");
        }

        // Templates and the portal leave a setting blank rather than absent.
        options.AdminKey = string.IsNullOrWhiteSpace(options.AdminKey) ? null : options.AdminKey;
        options.Dispatch.Key = string.IsNullOrWhiteSpace(options.Dispatch.Key) ? null : options.Dispatch.Key;

        if (options.Timers != new TimerOptions() || options.ClientOnly)
        {
            throw new InvalidOperationException(
                "Delphi:Timers and Delphi:ClientOnly are for ordinary hosts. A Functions app always executes runs, and takes its periods from " +
                "the settings DelphiWakeSchedule, DelphiCronSchedule and DelphiTimeoutsSchedule.");
        }

        // Without a key no hint could be accepted; the timers then drain tenants themselves.
        if (options.Dispatch.Url is null && HostName is not null && (options.Dispatch.Key ?? options.AdminKey) is not null)
        {
            var url = new UriBuilder($"http://{HostName}/api/dispatch/worker");
            options.Dispatch.Url = url.Uri.IsLoopback ? url.Uri : new($"https://{HostName}{url.Path}");
        }

        options.Http.Concurrency ??= HttpConcurrency;

        // Without an address a timer waits for its drains, and one that stayed longer would hold up its ticks.
        options.Dispatch.NoticeNeeded = options.Dispatch.Url is null ? TimeSpan.Zero : TimerTicks.NoticeFor(WakePeriod);
        if (AlarmPolling is { } polling)
        {
            // An alarm that rings half a lead ahead counts as early enough.
            options.Alarms.Lead = Durations.Max(options.Alarms.Lead, Durations.Min(polling * 2, AlarmOptions.LongestLead));
            options.Http.LongestPollPause ??= LongestPollPause;
        }

        options.Worker.ShutdownGrace = Durations.Min(options.Worker.ShutdownGrace, LongestShutdownGrace);
        if (FunctionTimeout is { } timeout)
        {
            // Time to cancel the steps, give them back and report, before an overrun restarts the whole worker.
            var margin = Durations.Min(options.Worker.CancellationGrace + TimeSpan.FromSeconds(25), timeout / 3);
            options.Worker.CancellationGrace = Durations.Min(options.Worker.CancellationGrace, margin / 2);
            options.Dispatch.Deadline = Durations.Min(options.Dispatch.Deadline ?? timeout, timeout - margin);
            options.Dispatch.Budget = Durations.Min(options.Dispatch.Budget, options.Dispatch.Deadline.Value / 2);
            options.LongestResponse = timeout - margin;
        }
    }
}
