using Delphi.Model.Definitions;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Connections;
using Delphi.Store.Tables;

namespace Delphi.Store.Runs;

/// <summary>What every tenant's store shares.</summary>
internal sealed record StoreSettings(
    TimeSpan Lease, LimitOptions Limits, IReadOnlyDictionary<long, Definition> LiveDefinitions, IWakeMarker? Marker);

/// <summary>One tenant's runs in its database. Every change goes through <see cref="CommitAsync"/>.</summary>
internal sealed class TenantStore(string tenant, SharedStore shared, StoreSettings settings)
{
    private static readonly TimeSpan SlowScan = TimeSpan.FromMilliseconds(20);

    private volatile object? _markedEpoch;

    /// <summary>Raised after each commit, on the committing thread.</summary>
    public event Action<RunTransaction>? Committed;

    public string Tenant => tenant;

    public SharedStore Shared => shared;

    public Database Database => shared.Database;

    public TimeProvider Clock => Database.Clock;

    public StoreSettings Settings => settings;

    public DefinitionStore Definitions { get; } = new(tenant, settings.LiveDefinitions, shared.Database.Clock);

    /// <summary>The epoch in which this process has marked the wake index, unless that is known to have ended.</summary>
    public long? MarkedEpoch
    {
        get => (long?)_markedEpoch;
        set => _markedEpoch = value;
    }

    /// <summary>Whether a full scan of its queue takes so long that no other tenant should have to wait for one.</summary>
    public bool IsSlowToScan { get; private set; }

    public void NoteFullScan(TimeSpan took) => IsSlowToScan = took > SlowScan;

    /// <summary>
    /// Runs <paramref name="body"/> in a transaction and commits it exactly once. If the connection is lost the body runs
    /// again, unless the commit turns out to have gone through.
    /// </summary>
    public async Task<T> TransactAsync<T>(Func<RunTransaction, Task<T>> body, RetryDeadline deadline, Flush flush = Flush.Always)
    {
        var part = new TransactionBody<T>(body, flush);
        await CommitAsync(part, deadline);
        return part.Result;
    }

    /// <summary>The same for a part, whose first try may share a transaction.</summary>
    public async Task<RunTransaction> CommitAsync(TransactionPart part, RetryDeadline deadline)
    {
        for (var (mayShare, consequence) = (part.MayShare, "Nothing was changed."); ; mayShare = false)
        {
            var once = new TransactionTry(this, part, deadline);
            try
            {
                await (mayShare ? shared.Committer.CommitAsync(once) : TransactionTry.CommitAsync([once], deadline));
            }
            catch (BlockedException blocked) when (deadline.WaitsWhenBlocked)
            {
                part.Undo();
                await blocked.WaitAsync(this, deadline.Cancellation);
                continue;
            }
            catch (Exception error) when (once.WasShared || deadline.ShouldRetry(error))
            {
                if (!await WasCommittedAsync(once, error))
                {
                    consequence = CommitOutcome.MayBeUnseen(once.Transaction, error) ? Database.OutcomeUnknown : consequence;
                    await (once.WasShared ? Task.CompletedTask : Database.WaitToRetryAsync(error, deadline, consequence));
                    continue;
                }
            }
            catch
            {
                part.Undo();
                throw;
            }

            if (once.Transaction is { } committed)
            {
                Publish(committed);
                return committed;
            }
        }
    }

    /// <summary>Applies one event to one run.</summary>
    public Task<Verdict> ApplyAsync(Guid run, RunEvent happened, RetryDeadline deadline) =>
        TransactAsync(async transaction => (await transaction.LockAsync(run)).Apply(happened), deadline);

    public void Publish(RunTransaction committed)
    {
        committed.NoteCommitted();
        if (committed.Runs.Count > 0)
        {
            shared.Activity.NoteTransition(tenant);
        }

        Committed?.Invoke(committed);
    }

    private static async Task<bool> WasCommittedAsync(TransactionTry once, Exception failure)
    {
        try
        {
            if (once.Transaction is { } transaction && await CommitOutcome.WasCommittedAsync(transaction, failure, once.Deadline))
            {
                return true;
            }
        }
        catch
        {
            once.Part.OnOutcomeUnknown(once.Transaction!, failure);
            throw;
        }

        once.Part.Undo();
        return false;
    }
}
