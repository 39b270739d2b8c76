using System.Data;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Npgsql;

namespace Delphi.Runtime.Attempts.Transactional;

/// <summary>Takes its transaction back from a step, records the step's outcome in it, claims what follows, and commits.</summary>
internal sealed class StepCompletion(AttemptContext context, PooledConnection pooled) : IDisposable
{
    /// <summary>Goes ahead of the step. The mark ends with the transaction, which shows if the step has ended that.</summary>
    public static readonly Statement MarkTransaction = Statement.Command("SET LOCAL delphi.in_step = 'yes'");

    private readonly DirectClaims _successors = new();
    private RunTransaction? _transaction;
    private bool _isTakenBack;
    private bool _hasOldSnapshot;

    /// <summary>False if the attempt has lost its lease.</summary>
    public async Task<bool> TryCommitAsync(Outcome outcome)
    {
        if (context.Current.WasAbandoned)
        {
            return false;
        }

        CheckIsOpen();
        try
        {
            return await TryWithoutLockAsync(outcome) || await TryWithLockAsync(outcome);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.InFailedSqlTransaction)
        {
            throw new InvalidOperationException("The step swallowed a database error, which aborted its transaction. Use a savepoint.", error);
        }
        catch (PostgresException error)
            when (!_isTakenBack && error.SqlState is PostgresErrorCodes.InvalidTextRepresentation or PostgresErrorCodes.UndefinedObject)
        {
            // The mark is blank or unknown.
            throw EndedByStep();
        }
    }

    /// <summary>Finds out whether it went through, although <see cref="TryCommitAsync"/> failed.</summary>
    /// <param name="error">How that failed.</param>
    /// <param name="ifAway">
    /// What the attempt reports if the database is away, so that its timeout does not fail it meanwhile. A commit makes that void.
    /// </param>
    public async Task<bool> WasCommittedAsync(Exception error, Outcome? ifAway)
    {
        // A commit that went through has ended this attempt's lease, which cancels it. Its successors must still be run.
        var deadline = new RetryDeadline(limit: null, context.Store.Clock, _successors.GiveBack ?? context.CancellationToken)
        {
            OnFailure = ifAway is null ? null : _ => context.Current.End(ifAway),
        };
        return _transaction is not null && await CommitOutcome.WasCommittedAsync(_transaction, error, deadline);
    }

    /// <summary>Called once it has committed.</summary>
    public void Publish()
    {
        context.Store.Publish(_transaction!);
        _successors.Start();
    }

    public void Dispose() => _successors.Dispose();

    private void CheckIsOpen()
    {
        try
        {
            _ = context.Transaction.Connection;
        }
        catch (ObjectDisposedException error) when (error.InnerException is { } cause && cause.IsTransient())
        {
            // Npgsql disposes of the transaction when its connection breaks, which is not the step's doing.
            throw new InvalidOperationException($"The step's connection was lost, and its transaction with it: {cause.Message}", cause);
        }
        catch (ObjectDisposedException)
        {
            throw EndedByStep();
        }

        if (pooled.Connection.State == ConnectionState.Closed)
        {
            throw EndedByStep();
        }
    }

    private NonRetryableException EndedByStep()
    {
        pooled.Reusable = false;
        return new("The step ended its own transaction. Leave committing and rolling back to Delphi.");
    }

    // In one round trip, as a round would. The savepoint keeps the step's writes if the run turns out to have changed.
    private async Task<bool> TryWithoutLockAsync(Outcome outcome)
    {
        var outer = new DatabaseTransaction(pooled.Connection, Flush.Always)
        {
            Prelude = [.. TakeBack(), StuckSessions.Watch(context.Store.Settings.Lease), Statement.Command("SAVEPOINT delphi_completion")],
            FailsIfRefused = true,
        };
        _transaction = outer.Add(context.Store);
        try
        {
            if (outcome is Outcome.Completed && context.Current is { KnowsRun: true, CancelledAs: null } && outer.TryAssume()
                && await TryRecordAsync(_transaction, _transaction.Assume(context.Current.Claim.Run), outcome))
            {
                return true;
            }
        }
        catch (PostgresException error) when (error.SqlState is PostgresErrors.TimeNotAsAssumed or PostgresErrors.RunNotAsAssumed)
        {
            if (error.SqlState == PostgresErrors.TimeNotAsAssumed)
            {
                context.Store.Database.Time.NoteRefusal();
            }

            _transaction = null;
            await Statement.RunAsync(pooled.Connection, [Statement.Command("ROLLBACK TO delphi_completion")]);
        }

        _successors.Dispose();
        return false;
    }

    private async Task<bool> TryWithLockAsync(Outcome outcome)
    {
        var outer = new DatabaseTransaction(pooled.Connection, Flush.Always)
        {
            Prelude = _isTakenBack ? [] : TakeBack(),
            HasOldSnapshot = _hasOldSnapshot,
        };
        _transaction = outer.Add(context.Store);
        var run = await _transaction.LockAsync(context.RunId);
        await _transaction.LockBudgetsAsync();
        return await TryRecordAsync(_transaction, run, outcome);
    }

    private async Task<bool> TryRecordAsync(RunTransaction transaction, LockedRun run, Outcome outcome)
    {
        if (!run.Apply(context.Current.Report(outcome)).IsAccepted)
        {
            return false;
        }

        _successors.ClaimAfter(context.Current, transaction);
        return await transaction.Outer.TryCommitAsync(context.RetryDeadline);
    }

    // The step's role, settings and temporary tables would apply to the completion, and once committed to the connection's next borrower.
    private Statement[] TakeBack() =>
    [
        // Without the mark this fails, and so nothing after it runs.
        Statement.Query(
            "SELECT CAST(current_setting('delphi.in_step') AS boolean), current_setting('transaction_isolation') <> 'read committed'",
            [],
            row => (_isTakenBack, _hasOldSnapshot) = (true, _transaction!.Outer.HasOldSnapshot = row.GetBoolean(1))),

        // Deferred triggers are part of the step, so they fire while its settings stand.
        Statement.Command("SET CONSTRAINTS ALL IMMEDIATE"),
        Statement.Command("RESET ROLE"),
        Statement.Command("RESET ALL"),
        Statement.Command("DISCARD TEMP"),
    ];
}
