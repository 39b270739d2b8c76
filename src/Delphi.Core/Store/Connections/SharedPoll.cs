using Delphi.Store.Timing;

namespace Delphi.Store.Connections;

/// <summary>Lets any number of callers wait for numbers in a database to rise, and asks after all of them with one query.</summary>
/// <typeparam name="TGroup">What can end as a whole, such as a run.</typeparam>
/// <typeparam name="TKey">Which of a group's numbers is meant.</typeparam>
/// <param name="database">The database.</param>
/// <param name="read">Gives each number, in order.</param>
internal sealed class SharedPoll<TGroup, TKey>(Database database, Func<(TGroup Group, TKey Key)[], Task<List<long>>> read)
    where TGroup : notnull
    where TKey : notnull
{
    private readonly TimeSpan _firstPause = TimeSpan.FromMilliseconds(25);
    private readonly TimeSpan _longestPause = TimeSpan.FromMilliseconds(500);
    private readonly TimeSpan _longestEvictingPause = TimeSpan.FromSeconds(5);
    private readonly Lock _lock = new();
    private readonly Dictionary<TGroup, Dictionary<TKey, Watched>> _watched = [];
    private readonly WakeSignal _joined = new(database.Clock);
    private TimeSpan _pause;
    private bool _isPolling;

    /// <summary>Says of a number that this process will probably be the one to raise it, so that it is seldom worth asking after.</summary>
    public Func<TGroup, TKey, bool> IsLikelyLocal { get; init; } = (_, _) => false;

    public bool IsAnyWatched
    {
        get
        {
            lock (_lock)
            {
                return _watched.Count > 0;
            }
        }
    }

    /// <summary>Begins to wait for a number to pass <paramref name="after"/>. Call it before reading, so that no change is missed.</summary>
    public PollWaiter Watch(TGroup group, TKey key, long after)
    {
        var waiter = new PollWaiter(after, self => Remove(group, key, self));
        lock (_lock)
        {
            var keys = _watched.GetValueOrDefault(group) ?? (_watched[group] = []);
            var watched = keys.GetValueOrDefault(key) ?? (keys[key] = new());
            watched.Waiters.Add(waiter);
            watched.JoinedAt = database.Clock.GetTimestamp();
            if (_pause > _longestPause && _isPolling)
            {
                _joined.Set();
            }

            _pause = _firstPause;
            if (!_isPolling)
            {
                _isPolling = true;
                ThreadPool.UnsafeQueueUserWorkItem(static poll => _ = poll.PollAsync(), this, preferLocal: false);
            }
        }

        return waiter;
    }

    public bool IsWatched(TGroup group)
    {
        lock (_lock)
        {
            return _watched.ContainsKey(group);
        }
    }

    /// <summary>Tells those who wait what a number has risen to. True if that ended any wait.</summary>
    public bool Notify(TGroup group, TKey key, long number)
    {
        lock (_lock)
        {
            return _watched.GetValueOrDefault(group)?.GetValueOrDefault(key)?.Release(number) == true;
        }
    }

    /// <summary>Ends every wait in a group.</summary>
    /// <param name="group">The group.</param>
    /// <param name="news">What its waiters would otherwise have to read.</param>
    public void End(TGroup group, object? news = null)
    {
        lock (_lock)
        {
            if (_watched.TryGetValue(group, out var keys))
            {
                foreach (var watched in keys.Values)
                {
                    watched.Release(PollWaiter.Ended, news);
                }
            }
        }
    }

    private void Remove(TGroup group, TKey key, PollWaiter waiter)
    {
        lock (_lock)
        {
            if (_watched.TryGetValue(group, out var keys) && keys.TryGetValue(key, out var watched)
                && watched.Waiters.Remove(waiter) && watched.Waiters.Count == 0 && keys.Remove(key) && keys.Count == 0)
            {
                _watched.Remove(group);
            }
        }
    }

    private async Task PollAsync()
    {
        for (var lastFullPoll = database.Clock.GetTimestamp(); await PauseAsync();)
        {
            // A newcomer makes the polls frequent, but those who have long been idle are not asked after any more often for that.
            var isFull = database.Clock.GetElapsedTime(lastFullPoll) >= _longestPause * 0.9;
            lastFullPoll = isFull ? database.Clock.GetTimestamp() : lastFullPoll;
            if (Choose(isFull) is { Length: > 0 } asked)
            {
                await AskAsync(asked);
            }
        }
    }

    private (TGroup, TKey)[] Choose(bool all)
    {
        lock (_lock)
        {
            return
            [
                .. from each in _watched
                   from watched in each.Value
                   where all || (database.Clock.GetElapsedTime(watched.Value.JoinedAt) < _longestPause * 2 && !IsLikelyLocal(each.Key, watched.Key))
                   select (each.Key, watched.Key),
            ];
        }
    }

    private async Task AskAsync((TGroup Group, TKey Key)[] asked)
    {
        try
        {
            var (numbers, releasedAny) = (await read(asked), false);
            for (var i = 0; i < asked.Length; i++)
            {
                releasedAny |= Notify(asked[i].Group, asked[i].Key, numbers[i]);
            }

            // Whoever was released may be back for more before the next poll.
            lock (_lock)
            {
                _pause = releasedAny && !database.MustEvictToConnect ? _firstPause : _pause;
            }
        }
        catch (DelphiUnavailableException)
        {
            // What is waited for outlasts an outage, so those who wait do too.
        }
        catch (Exception)
        {
            // Each caller's own read will meet the error and report it.
            Array.ForEach(asked, each => End(each.Group));
        }
    }

    /// <summary>False once nobody waits. A poll that costs a new connection is made less often, and after those who have work to do.</summary>
    private async Task<bool> PauseAsync()
    {
        var pause = _pause;
        await (pause > _longestPause ? _joined.WaitAsync(pause).AsTask() : Task.Delay(pause, database.Clock));
        var (growth, longest) = database.MustEvictToConnect ? (4, _longestEvictingPause) : (1.5, _longestPause);
        lock (_lock)
        {
            _pause = _pause * growth < longest ? _pause * growth : longest;
            _isPolling = _watched.Count > 0;
            if (!_isPolling)
            {
                return false;
            }
        }

        await database.AdmitAsync(CancellationToken.None);
        return true;
    }

    private sealed class Watched
    {
        public HashSet<PollWaiter> Waiters { get; } = [];

        public long JoinedAt { get; set; }

        public bool Release(long number, object? news = null)
        {
            var any = false;
            foreach (var waiter in Waiters)
            {
                any |= number > waiter.After && waiter.TryEnd(news);
            }

            return any;
        }
    }
}
