using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Notifications;

/// <summary>
/// Listens on a channel, and keeps proving that it works by sending itself a message from another connection. That finds both
/// a pooler that swallows notifications and a connection that has died without a sound.
/// </summary>
internal sealed class ChannelListener(INotificationChannel channel, LocalWorkerOptions options, TimeProvider clock, ILogger<ChannelListener> logger)
{
    // No tenant's id can hold a slash.
    private const string ProbePrefix = "/probe/";

    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(3);

    private volatile bool _isWorking;

    public bool IsWorking => _isWorking;

    /// <param name="onAnnounced">Gets each tenant that is announced.</param>
    /// <param name="onGap">Called whenever announcements may have been missed.</param>
    /// <param name="cancellation">Ends the listening.</param>
    public async Task RunAsync(Action<string> onAnnounced, Action onGap, CancellationToken cancellation)
    {
        var backoff = Backoff.Exponential(TimeSpan.FromMilliseconds(250));
        for (var failures = 1; !cancellation.IsCancellationRequested; failures++)
        {
            try
            {
                await ListenAsync(onAnnounced, onGap, cancellation);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                failures = _isWorking ? 1 : failures;
                _isWorking = false;
                if (failures == 1)
                {
                    logger.Polling(channel.Name, error.Message);
                    onGap();
                }
            }
            catch (Exception)
            {
                break;
            }

            var pause = backoff.Before(failures, Random.Shared.NextDouble());
            await Task.Delay(pause, clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        _isWorking = false;
    }

    private async Task ListenAsync(Action<string> onAnnounced, Action onGap, CancellationToken cancellation)
    {
        var probe = ProbePrefix + Guid.NewGuid();
        var (listening, echoed) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new WakeSignal(clock));
        using var session = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var receiving = channel.ListenAsync(() => listening.TrySetResult(), OnMessage, session.Token);
        var probing = ProbeAsync();
        var first = await Task.WhenAny(receiving, probing);
        await session.CancelAsync();
        await Task.WhenAll(receiving, probing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first;

        void OnMessage(string message)
        {
            if (message == probe)
            {
                echoed.Set();
            }
            else if (!message.StartsWith(ProbePrefix, StringComparison.Ordinal))
            {
                onAnnounced(message);
            }
        }

        async Task ProbeAsync()
        {
            await listening.Task.WaitAsync(session.Token);
            while (true)
            {
                await channel.PublishAsync([probe], session.Token);
                if (!await echoed.WaitAsync(ProbeTimeout, session.Token))
                {
                    throw new TimeoutException($"A test message did not arrive within {ProbeTimeout.TotalSeconds} s.");
                }

                if (!_isWorking)
                {
                    _isWorking = true;
                    logger.Listening(channel.Name);
                    onGap();
                }

                await Task.Delay(Durations.Min(options.MaxPollInterval / 3, TimeSpan.FromSeconds(10)), clock, session.Token);
            }
        }
    }
}
