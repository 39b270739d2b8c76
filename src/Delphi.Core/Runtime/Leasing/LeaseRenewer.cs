using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Pool;
using Delphi.Store.Runs;
using Delphi.Store.Tables;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Leasing;

/// <summary>
/// Renews a worker's leases in batches, and cancels the attempts that have lost theirs or whose run was cancelled. It has a
/// thread of its own and blocks, so that steps which starve the thread pool cannot starve it.
/// </summary>
internal sealed class LeaseRenewer(TenantStore store, ILogger logger)
{
    private const int MaxRenewalsAtOnce = 2;

    private readonly Lock _lock = new();
    private readonly Dictionary<(Guid Run, int Work, long Lease), Attempt> _held = [];
    private readonly TimeSpan _period = PeriodFor(store.Settings.Lease);
    private long _renewedAt;
    private bool _isRunning;
    private volatile bool _isFailing;
    private int _renewals;

    public int Count
    {
        get
        {
            lock (_lock)
            {
                return _held.Count;
            }
        }
    }

    public static TimeSpan PeriodFor(TimeSpan lease) => Durations.Min(lease / 5, TimeSpan.FromSeconds(1));

    public void Add(Attempt attempt)
    {
        lock (_lock)
        {
            _held.Add(KeyOf(attempt), attempt);
            if (!_isRunning)
            {
                _isRunning = true;
                new Thread(Run) { IsBackground = true, Name = "Delphi leases" }.UnsafeStart();
            }
        }
    }

    public void Remove(Attempt attempt)
    {
        lock (_lock)
        {
            _held.Remove(KeyOf(attempt));
        }
    }

    public Attempt? Find(Guid run, Work work)
    {
        lock (_lock)
        {
            return _held.GetValueOrDefault((run, work.Id, work.Lease));
        }
    }

    public Attempt[] All()
    {
        lock (_lock)
        {
            return [.. _held.Values];
        }
    }

    private static (Guid, int, long) KeyOf(Attempt attempt) => (attempt.RunId, attempt.Work.Id, attempt.Work.Lease);

    private void Run()
    {
        while (NextBatch() is { } attempts)
        {
            if (attempts.Length > 0 && !CanWait(attempts) && Volatile.Read(ref _renewals) < MaxRenewalsAtOnce)
            {
                // A reply can stall: its connection may have died in silence, and now and then .NET hands even a blocking read's
                // wake-up to the thread pool. So the next renewal does not wait for it, and goes on another connection.
                var renewing = new Thread(() => Renew(attempts)) { IsBackground = true, Name = "Delphi renewal" };
                _renewedAt = store.Clock.GetTimestamp();
                Interlocked.Increment(ref _renewals);
                renewing.UnsafeStart();
                renewing.Join(store.Settings.Lease / 6);
            }
        }
    }

    /// <summary>Null when nothing is held, which ends the thread.</summary>
    private Attempt[]? NextBatch()
    {
        Thread.Sleep(_period);
        lock (_lock)
        {
            // Most steps end long before their first renewal.
            _isRunning = _held.Count > 0;
            return _isRunning ? [.. _held.Values.Where(attempt => attempt.Age >= _period / 2)] : null;
        }
    }

    // Renewing each second only makes cancellation prompt, which is not worth a new connection each time.
    private bool CanWait(Attempt[] attempts)
    {
        var longest = (store.Settings.Lease / 4) - _period;
        return !_isFailing
            && (store.Clock.GetElapsedTime(_renewedAt) < longest || Array.TrueForAll(attempts, attempt => attempt.Age < longest))
            && store.Database.MustEvictToConnect;
    }

    private void Renew(Attempt[] attempts)
    {
        var renewal = QueueTable.RenewLeases(
            Array.ConvertAll(attempts, KeyOf), store.Settings.Lease, onLost: index => attempts[index].Cancel(new Outcome.Released()));
        try
        {
            using var pooled = store.Database.Open(ConnectionPurpose.Critical);
            renewal.Run(pooled.Connection, store.Settings.Lease / 4);
            _isFailing = false;
        }
        catch (Exception error)
        {
            if (!_isFailing)
            {
                logger.RenewalFailed(error, store.Tenant);
            }

            _isFailing = true;
        }
        finally
        {
            Interlocked.Decrement(ref _renewals);
        }
    }
}
