using Delphi.Runtime.Notifications;
using Delphi.Store.Timing;
using Delphi.Tenancy.Hints;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Sweeps;

/// <summary>The channel that hints travel by; null if they do not travel by one.</summary>
internal sealed record HintChannel(INotificationChannel? Channel);

/// <summary>Dispatches the tenants that are hinted over a channel, with one connection however many there are.</summary>
internal sealed class HintListener(
    HintChannel hints, HintSender sender, Sweeper sweeper, LocalWorkerOptions options, TimeProvider clock, ILogger<ChannelListener> logger)
{
    /// <summary>Listens until it is cancelled. Returns at once if hints do not travel by a channel.</summary>
    public async Task ListenAsync(CancellationToken cancellation)
    {
        if (hints.Channel is not { } channel)
        {
            return;
        }

        var gap = new WakeSignal(clock);
        var listener = new ChannelListener(channel, options, clock, logger);
        var listening = listener.RunAsync(sender.Announce, gap.Set, cancellation);

        // Whatever was hinted while nobody listened has been marked, so a sweep finds it.
        while (!cancellation.IsCancellationRequested)
        {
            if (await gap.WaitAsync(TimeSpan.MaxValue, cancellation))
            {
                await ((Task)sweeper.SweepAsync(Sweep.Wake, cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        await listening;
    }
}
