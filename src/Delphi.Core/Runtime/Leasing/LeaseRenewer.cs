using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Tables;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Leasing;

/// <summary>
/// Renews this process's leases in one database in batches, and cancels the attempts that have lost theirs or whose run was
/// cancelled. It has a thread of its own and blocks, so that steps which starve the thread pool cannot starve it.
/// </summary>
internal sealed class LeaseRenewer(Database database, TimeSpan lease, ILogger logger)
{
    private const int MaxRenewalsAtOnce = 2;

    private readonly Lock _lock = new();
    private readonly HashSet<Attempt> _held = [];
    private readonly TimeSpan _period = PeriodFor(lease);
    private long _renewedAt;
    private bool _isRunning;
    private volatile bool _isFailing;
    private int _renewals;

    public static TimeSpan PeriodFor(TimeSpan length) => Durations.Min(length / 5, TimeSpan.FromSeconds(1));

    public void Add(Attempt attempt)
    {
        lock (_lock)
        {
            _held.Add(attempt);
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
            _held.Remove(attempt);
        }
    }

    private void Run()
    {
        while (NextBatch() is { } attempts)
        {
            if (attempts.Length > 0 && !CanWait(attempts) && Volatile.Read(ref _renewals) < MaxRenewalsAtOnce)
            {
                // A reply can stall: its connection may have died in silence, and now and then .NET hands even a blocking read's
                // wake-up to the thread pool. So the next renewal does not wait for it, and goes on another connection.
                var renewing = new Thread(() => Renew(attempts)) { IsBackground = true, Name = "Delphi renewal" };
                _renewedAt = database.Clock.GetTimestamp();
                Interlocked.Increment(ref _renewals);
                renewing.UnsafeStart();
                renewing.Join(lease / 6);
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
            return _isRunning ? [.. _held.Where(attempt => attempt.Age >= _period / 2)] : null;
        }
    }

    // Renewing each second only makes cancellation prompt, which is not worth a new connection each time.
    private bool CanWait(Attempt[] attempts)
    {
        var longest = (lease / 4) - _period;
        return !_isFailing
            && (database.Clock.GetElapsedTime(_renewedAt) < longest || Array.TrueForAll(attempts, attempt => attempt.Age < longest))
            && database.MustEvictToConnect;
    }

    private void Renew(Attempt[] attempts)
    {
        var renewal = QueueTable.RenewLeases(
            Array.ConvertAll(attempts, attempt => attempt.Key), lease, onLost: index => attempts[index].Cancel(new Outcome.Released()));
        try
        {
            using var pooled = database.Open(ConnectionPurpose.Critical);
            renewal.Run(pooled.Connection, lease / 4);
            _isFailing = false;
        }
        catch (Exception error)
        {
            foreach (var tenant in _isFailing ? [] : attempts.Select(attempt => attempt.Claim.Run.Tenant).Distinct())
            {
                logger.RenewalFailed(error, tenant);
            }

            _isFailing = true;
        }
        finally
        {
            Interlocked.Decrement(ref _renewals);
        }
    }
}
