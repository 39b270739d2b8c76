using System.ComponentModel;
using Delphi.Features.Schedules;
using Delphi.Hosting;
using Delphi.Store.Timing;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Hints;
using Delphi.Tenancy.Sweeps;
using Microsoft.Azure.Functions.Worker;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Delphi's timer functions. They are public only for the Functions host. Each may run on an instance of its own.</summary>
/// <param name="services">The app's services.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TimerFunctions(IServiceProvider services)
{
    private const string ListenerSetting = "DelphiListenerSchedule";

    // A run that is still going at its next occurrence makes the host skip that one.
    private static readonly TimeSpan ListenerMargin = TimeSpan.FromSeconds(1);

    private readonly TimeProvider _clock = EngineClock.Clock;

    /// <summary>Dispatches tenants with a sleep, delay or retry that is due, or with work whose hint was lost.</summary>
    /// <param name="timer">The tick. Being late needs no care, since the wake index keeps what is due.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiWake")]
    public Task WakeAsync([TimerTrigger("%DelphiWakeSchedule%", UseMonitor = false)] TimerInfo timer, CancellationToken cancellationToken) =>
        SweepAsync(Sweep.Wake, cancellationToken);

    /// <summary>Dispatches tenants with a schedule that is due, or whose declared schedules are out of date.</summary>
    /// <param name="timer">The tick.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiCron")]
    public Task CronAsync([TimerTrigger("%DelphiCronSchedule%", UseMonitor = false)] TimerInfo timer, CancellationToken cancellationToken) =>
        SweepAsync(Sweep.Cron, cancellationToken);

    /// <summary>Dispatches tenants with an expired lease or a timeout.</summary>
    /// <param name="timer">The tick.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiTimeouts")]
    public Task TimeoutsAsync([TimerTrigger("%DelphiTimeoutsSchedule%", UseMonitor = false)] TimerInfo timer, CancellationToken cancellationToken) =>
        SweepAsync(Sweep.Timeouts, cancellationToken);

    /// <summary>Listens for hints until just before its next tick. It returns at once unless hints go by Postgres or Redis.</summary>
    /// <param name="timer">The tick.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiListener")]
    public async Task ListenAsync([TimerTrigger($"%{ListenerSetting}%", UseMonitor = false)] TimerInfo timer, CancellationToken cancellationToken)
    {
        // A tick can come a moment early, so the margin is also what keeps its own occurrence from counting as the next.
        var now = _clock.GetUtcNow().UtcDateTime;
        var schedule = CronSchedule.Parse(services.GetRequiredService<IConfiguration>()[ListenerSetting] ?? "", "UTC");
        var period = schedule.Next(now + (2 * ListenerMargin)) - now - ListenerMargin;
        var longest = services.Settings().Dispatch.Deadline / 2 ?? TimeSpan.FromHours(1);

        using var overdue = StartDeadline();
        using var listening = new LinkedTimeout(Durations.Min(longest, period), _clock, cancellationToken);
        await services.GetRequiredService<HintListener>().ListenAsync(listening.Token);
        await FinishAsync(overdue.Token, cancellationToken);
    }

    private async Task SweepAsync(Sweep sweep, CancellationToken cancellation)
    {
        using var overdue = StartDeadline();

        // Tenants that a long tick does not reach stay due for the next.
        using var deadline = new LinkedTimeout(services.Settings().Dispatch.Budget, _clock, cancellation);
        try
        {
            await services.GetRequiredService<Sweeper>().SweepAsync(sweep, deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested)
        {
        }

        await FinishAsync(overdue.Token, cancellation);
    }

    private CancellationTokenSource StartDeadline() => new(services.Settings().Dispatch.Deadline ?? Timeout.InfiniteTimeSpan, _clock);

    // Without a dispatch address the drains run in this process. They began after the invocation did, so its deadline comes before theirs.
    private async Task FinishAsync(CancellationToken overdue, CancellationToken cancellation)
    {
        using var flushing = CancellationTokenSource.CreateLinkedTokenSource(overdue, cancellation);
        await services.GetRequiredService<HintSender>().FlushAsync(flushing.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (services.Settings().Dispatch.Url is null)
        {
            await services.GetRequiredService<Drainer>().WhenDrainedAsync(overdue);
        }
    }
}
