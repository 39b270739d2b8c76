namespace Delphi.Store.Connections;

/// <summary>One caller's wait in a <see cref="SharedPoll{TGroup, TKey}"/>.</summary>
internal sealed class PollWaiter(long after, Action<PollWaiter> onDisposed)
    : TaskCompletionSource<object?>(TaskCreationOptions.RunContinuationsAsynchronously), IDisposable
{
    /// <summary>Stands for the number of something that has ended, which is past any that is waited for.</summary>
    public const long Ended = long.MaxValue;

    public long After => after;

    public void Dispose() => onDisposed(this);
}
