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
    private readonly Dictionary<(Guid Run, int Work, long Lease), Held> _held = [];
    private readonly TimeSpan _period = PeriodFor(lease);
    private long _renewedAt;
    private bool _isRunning;
    private volatile bool _isFailing;
    private int _renewals;

    public static TimeSpan PeriodFor(TimeSpan length) => Durations.Min(length / 5, TimeSpan.FromSeconds(1));

    /// <summary>Renews a claim's lease from now on.</summary>
    /// <param name="claim">The claim.</param>
    /// <param name="attempt">Null until the claim is known to have committed, which after a lost reply can take longer than a lease.</param>
    public void Add(Claim claim, Attempt? attempt)
    {
        lock (_lock)
        {
            var since = _held.TryGetValue(claim.Key, out var earlier) ? earlier.Since : database.Clock.GetTimestamp();
            _held[claim.Key] = new(claim, attempt, since);
            if (!_isRunning)
            {
                _isRunning = true;
                new Thread(Run) { IsBackground = true, Name = "Delphi leases" }.UnsafeStart();
            }
        }
    }

    public void Remove(Claim claim)
    {
        lock (_lock)
        {
            _held.Remove(claim.Key);
        }
    }

    private void Run()
    {
        while (NextBatch() is { } batch)
        {
            if (batch.Length > 0 && !CanWait(batch) && Volatile.Read(ref _renewals) < MaxRenewalsAtOnce)
            {
                // A reply can stall: its connection may have died in silence, and now and then .NET hands even a blocking read's
                // wake-up to the thread pool. So the next renewal does not wait for it, and goes on another connection.
                var renewing = new Thread(() => Renew(batch)) { IsBackground = true, Name = "Delphi renewal" };
                _renewedAt = database.Clock.GetTimestamp();
                Interlocked.Increment(ref _renewals);
                renewing.UnsafeStart();
                renewing.Join(lease / 6);
            }
        }
    }

    /// <summary>Null when nothing is held, which ends the thread.</summary>
    private Held[]? NextBatch()
    {
        Thread.Sleep(_period);
        lock (_lock)
        {
            // Most steps end long before their first renewal.
            _isRunning = _held.Count > 0;
            return _isRunning ? [.. _held.Values.Where(held => AgeOf(held) >= _period / 2)] : null;
        }
    }

    // Renewing each second only makes cancellation prompt, which is not worth a new connection each time.
    private bool CanWait(Held[] batch)
    {
        var longest = (lease / 4) - _period;
        return !_isFailing
            && (database.Clock.GetElapsedTime(_renewedAt) < longest || Array.TrueForAll(batch, held => AgeOf(held) < longest))
            && database.MustEvictToConnect;
    }

    private void Renew(Held[] batch)
    {
        var renewal = QueueTable.RenewLeases(
            Array.ConvertAll(batch, held => held.Claim.Key), lease, onLost: index => batch[index].Attempt?.Cancel(new Outcome.Released()));
        try
        {
            using var pooled = database.Open(ConnectionPurpose.Critical);
            renewal.Run(pooled.Connection, lease / 4);
            _isFailing = false;
        }
        catch (Exception error)
        {
            foreach (var tenant in _isFailing ? [] : batch.Select(held => held.Claim.Run.Tenant).Distinct())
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

    private TimeSpan AgeOf(Held held) => database.Clock.GetElapsedTime(held.Since);

    private readonly record struct Held(Claim Claim, Attempt? Attempt, long Since);
}
