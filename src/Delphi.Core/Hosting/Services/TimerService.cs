using Delphi.Tenancy;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Delphi.Hosting.Services;

/// <summary>In an ordinary host, does what the timer functions and the listener do on Azure.</summary>
internal sealed class TimerService(
    TimerTicks ticks, HintListener listener, IOptions<DelphiOptions> options, IHostApplicationLifetime lifetime, ILogger<Sweeper> logger)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (options.Value is not { ClientOnly: false, Timers: var timers })
        {
            return;
        }

        // The dispatch endpoint may be this host's own, and serves only between these two moments.
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken, lifetime.ApplicationStopping);
        using var started = CancellationTokenSource.CreateLinkedTokenSource(stopping.Token, lifetime.ApplicationStarted);
        await Task.Delay(Timeout.Infinite, started.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(
            TickAsync(Sweep.Wake, timers.WakePeriod, stopping.Token),
            TickAsync(Sweep.Cron, timers.CronPeriod, stopping.Token),
            TickAsync(Sweep.Timeouts, timers.TimeoutsPeriod, stopping.Token),
            listener.ListenAsync(stopping.Token));
    }

    private async Task TickAsync(Sweep sweep, TimeSpan period, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            var next = Task.Delay(period, EngineClock.Clock, stopping);
            try
            {
                await ticks.TickAsync(sweep, period, stopping);
            }
            catch (Exception error)
            {
                if (!stopping.IsCancellationRequested)
                {
                    logger.SweepFailed(error, sweep);
                }
            }

            await next.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
