namespace Delphi.Store.Connections;

/// <summary>One caller's wait in a <see cref="SharedPoll{TGroup, TKey}"/>.</summary>
internal sealed class PollWaiter(long after, Action<PollWaiter> onDisposed)
    : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), IDisposable
{
    /// <summary>Stands for the number of something that has ended, which is past any that is waited for.</summary>
    public const long Ended = long.MaxValue;

    public long After => after;

    /// <summary>What ended the wait, if whoever ended it could say.</summary>
    public object? News { get; private set; }

    public bool TryEnd(object? news)
    {
        News ??= news;
        return TrySetResult();
    }

    public void Dispose() => onDisposed(this);
}
