using System.Threading.Channels;

namespace Delphi.Store.Timing;

/// <summary>Wakes one waiting loop. A signal set while nobody waits is kept for the next wait.</summary>
internal sealed class WakeSignal(TimeProvider clock)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

    private readonly Channel<bool> _signal =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private Task<bool>? _waiting;

    public void Set() => _signal.Writer.TryWrite(true);

    /// <summary>False if the time ran out, or the wait was cancelled, before the signal came.</summary>
    public async ValueTask<bool> WaitAsync(TimeSpan timeout, CancellationToken cancellation = default)
    {
        _waiting ??= _signal.Reader.ReadAsync(CancellationToken.None).AsTask();

        // Rounded up, since a timer that fires a fraction early would make its loop spin.
        var rounded = TimeSpan.FromMilliseconds(Math.Ceiling(Math.Clamp(timeout.TotalMilliseconds, 0, LongestWait.TotalMilliseconds)));
        await ((Task)_waiting.WaitAsync(rounded, clock, cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!_waiting.IsCompleted)
        {
            return false;
        }

        _waiting = null;
        return true;
    }
}
