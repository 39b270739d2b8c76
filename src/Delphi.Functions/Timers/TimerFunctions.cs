using System.ComponentModel;
using Delphi.Functions.Timers;
using Delphi.Hosting;
using Delphi.Tenancy.Sweeps;
using Microsoft.Azure.Functions.Worker;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Delphi's timer functions. They are public only for the Functions host. Each may run on an instance of its own.</summary>
/// <remarks>The host's monitor stays on: without it, an instance that is started for a tick just after that tick's time would not run it.</remarks>
/// <param name="services">The app's services.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TimerFunctions(IServiceProvider services)
{
    internal const string ListenerSetting = "DelphiListenerSchedule";

    private static readonly TimeSpan ListenerMargin = TimeSpan.FromSeconds(1);

    /// <summary>Dispatches tenants with a sleep, delay or retry that is due, or with work whose hint was lost.</summary>
    /// <param name="timer">The tick. Being late needs no care, since the wake index keeps what is due.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiWake")]
    public Task WakeAsync([TimerTrigger("%DelphiWakeSchedule%")] TimerInfo timer, CancellationToken cancellationToken) =>
        SweepAsync(Sweep.Wake, cancellationToken);

    /// <summary>Dispatches tenants with a schedule that is due, or whose declared schedules are out of date.</summary>
    /// <param name="timer">The tick.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiCron")]
    public Task CronAsync([TimerTrigger("%DelphiCronSchedule%")] TimerInfo timer, CancellationToken cancellationToken) =>
        SweepAsync(Sweep.Cron, cancellationToken);

    /// <summary>Dispatches tenants with an expired lease or a timeout.</summary>
    /// <param name="timer">The tick.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiTimeouts")]
    public Task TimeoutsAsync([TimerTrigger("%DelphiTimeoutsSchedule%")] TimerInfo timer, CancellationToken cancellationToken) =>
        SweepAsync(Sweep.Timeouts, cancellationToken);

    /// <summary>Listens for hints, from the app's start or a tick until the next tick. It returns at once unless hints go by a channel.</summary>
    /// <param name="timer">The tick.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiListener")]
    public Task ListenAsync(
        [TimerTrigger($"%{ListenerSetting}%", UseMonitor = false, RunOnStartup = true)] TimerInfo timer, CancellationToken cancellationToken)
    {
        // It ends at its next occurrence, which the host then runs at once. The margin keeps an early tick's own from counting.
        var schedule = new TimerSchedule(services.GetRequiredService<IConfiguration>()[ListenerSetting]);
        var untilNext = schedule.UntilNext(EngineClock.Clock.GetUtcNow().UtcDateTime + ListenerMargin) + ListenerMargin;
        return services.GetRequiredService<SweepInvocations>().ListenAsync(untilNext, cancellationToken);
    }

    private Task SweepAsync(Sweep sweep, CancellationToken cancellation) =>
        services.GetRequiredService<SweepInvocations>().TickAsync(sweep, cancellation);
}
