using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Notifications;

/// <summary>Announces work over a channel. Announcements made while one is being sent, or just after, go as one.</summary>
internal sealed class ChannelAnnouncer(INotificationChannel channel, TimeProvider clock, ILogger<ChannelAnnouncer> logger) : IWorkAnnouncer
{
    private static readonly TimeSpan Spacing = TimeSpan.FromMilliseconds(10);

    private readonly Lock _lock = new();
    private Batch? _next;
    private Task _latest = Task.CompletedTask;
    private bool _isSending;

    public void Announce(string tenant)
    {
        OwnHints.Note(tenant);
        lock (_lock)
        {
            (_next ??= new()).Tenants.Add(tenant);
            _latest = _next.Task;
            if (!_isSending)
            {
                _isSending = true;
                ThreadPool.UnsafeQueueUserWorkItem(static announcer => _ = announcer.SendAsync(), this, preferLocal: false);
            }
        }
    }

    public Task FlushAsync(CancellationToken cancellation) => _latest.WaitAsync(cancellation);

    // They all share one connection, so no tenant's is slower than another's.
    public Task WhenSent(Func<string, bool> includes) => _latest;

    private async Task SendAsync()
    {
        while (Take() is { } batch)
        {
            try
            {
                await channel.PublishAsync(batch.Tenants, CancellationToken.None);
            }
            catch (Exception error)
            {
                logger.AnnouncementLost(error, channel.Name);
            }

            batch.SetResult();
            await Task.Delay(Spacing, clock);
        }
    }

    private Batch? Take()
    {
        lock (_lock)
        {
            (var taken, _next) = (_next, null);
            _isSending = taken is not null;
            return taken;
        }
    }

    private sealed class Batch() : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public HashSet<string> Tenants { get; } = [];
    }
}
