using System.Data;
using System.Globalization;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Pool;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Runtime.Attempts.Transactional;

/// <summary>Runs a step and records its completion in one transaction, which commits only if the lease is still held.</summary>
internal static class TransactionalAttempt
{
    private static readonly TimeSpan MinIdleTimeout = TimeSpan.FromSeconds(30);

    /// <returns>Null once the completion is committed; otherwise what is left to report.</returns>
    public static async Task<Outcome?> RunAsync(AttemptContext context, Func<Task<Outcome>> step, LostConnections losses)
    {
        var (store, pooled, isBroken) = (context.Store, await BeginAsync(context), false);
        var completion = new DatabaseTransaction(pooled.Connection, Flush.Always).Add(store);
        using var successors = new DirectClaims();
        try
        {
            using var returned = pooled;
            await using var rolledBackUnlessCommitted = context.Transaction;
            try
            {
                if (!await CompleteAsync(context, completion, await RunStepAsync(context, pooled, step), pooled, successors))
                {
                    return new Outcome.Released();
                }
            }
            finally
            {
                isBroken = pooled.Connection.State != ConnectionState.Open;
            }
        }
        catch (Exception error)
        {
            // A commit that went through has ended this attempt's lease, which cancels it. Its successors must still be run.
            var deadline = successors.GiveBack is { } giveBack ? store.Database.NoDeadline(giveBack) : context.RetryDeadline;
            if (!error.IsTransient() || !await CommitOutcome.WasCommittedAsync(completion, error, deadline))
            {
                if (isBroken && context.Current.CancelledAs is null && losses.GetsFreeRetry(context, error))
                {
                    return new Outcome.Released("Its connection to Postgres was lost, and its transaction with it.");
                }

                throw;
            }
        }

        store.Publish(completion);
        successors.Start();
        return null;
    }

    // The connection goes either back to this method or to whoever closes it, and never to both.
    private static async Task<Outcome> RunStepAsync(AttemptContext context, PooledConnection pooled, Func<Task<Outcome>> step)
    {
        var (process, began) = (pooled.Connection.ProcessID, context.Store.Clock.GetTimestamp());
        using var returned = new CancellationTokenSource();
        var closing = context.Current.Abandonment.ContinueWith(
            _ => AbandonedConnection.CloseAsync(pooled, process, context.Store.Clock.GetElapsedTime(began), context.Store.Database),
            returned.Token,
            TaskContinuationOptions.None,
            TaskScheduler.Default);
        try
        {
            context.Begin();
            return await step();
        }
        finally
        {
            returned.Cancel();
            await closing.Unwrap().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>False if the attempt has lost its lease.</summary>
    private static async Task<bool> CompleteAsync(
        AttemptContext context, RunTransaction completion, Outcome outcome, PooledConnection pooled, DirectClaims successors)
    {
        if (context.Current.WasAbandoned)
        {
            return false;
        }

        var run = await TakeBackAndLockAsync(context, completion, pooled);
        await completion.LockBudgetsAsync();
        if (!run.Apply(context.Current.Report(outcome)).IsAccepted)
        {
            return false;
        }

        successors.ClaimAfter(context.Current, completion);
        return await completion.Outer.TryCommitAsync(context.RetryDeadline);
    }

    // Failing to get a working connection is not the step's failure, so it is retried here.
    private static async Task<PooledConnection> BeginAsync(AttemptContext context)
    {
        // SET takes no snapshot, so the step may still choose its isolation.
        Statement[] setUp = [LimitIdling(context), Statement.Command("SET LOCAL delphi.in_step = 'yes'")];
        var deadline = context.RetryDeadline;
        while (true)
        {
            PooledConnection? pooled = null;
            try
            {
                pooled = await context.Store.Database.OpenAsync(ConnectionPurpose.Step, deadline);
                context.OpenTransaction = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
                await Statement.RunAsync(pooled.Connection, setUp);
                return pooled;
            }
            catch (Exception error)
            {
                pooled?.Reusable = false;
                pooled?.Dispose();
                await (deadline.ShouldRetry(error) ? context.Store.Database.WaitToRetryAsync(error, deadline, "") : Task.FromException(error));
            }
        }
    }

    // A frozen worker must not keep the user's rows locked.
    private static Statement LimitIdling(AttemptContext context)
    {
        TimeSpan[] bounds = [context.Current.Node.Timeout ?? default, context.Store.Settings.Lease, MinIdleTimeout];
        var limit = Math.Min(bounds.Max().TotalMilliseconds, int.MaxValue);
        return Statement.Command(string.Create(CultureInfo.InvariantCulture, $"SET LOCAL idle_in_transaction_session_timeout = {limit:F0}"));
    }

    /// <summary>
    /// Checks that the transaction is still Delphi's, and clears the step's role, settings and temporary tables. They would
    /// otherwise apply to the completion, and once committed to whoever borrows the connection next.
    /// </summary>
    private static async Task<LockedRun> TakeBackAndLockAsync(AttemptContext context, RunTransaction completion, PooledConnection pooled)
    {
        const string Sql = "SELECT current_setting('delphi.in_step', true) IS NOT DISTINCT FROM 'yes'";
        var (isOpen, run) = (false, (LockedRun?)null);
        completion.Outer.Prelude =
        [
            Statement.Query(Sql, [], row => isOpen = row.GetBoolean(0)),

            // Deferred triggers are part of the step, so they fire while its settings stand.
            Statement.Command("SET CONSTRAINTS ALL IMMEDIATE"),
            Statement.Command("RESET ROLE"),
            Statement.Command("RESET ALL"),
            Statement.Command("DISCARD TEMP"),
        ];
        try
        {
            // This throws if the transaction has been disposed of.
            _ = context.Transaction.Connection;
            run = await completion.LockAsync(context.RunId);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.InFailedSqlTransaction)
        {
            throw new InvalidOperationException("The step swallowed a database error, which aborted its transaction. Use a savepoint.", error);
        }
        catch (ObjectDisposedException error) when (error.InnerException is { } cause && cause.IsTransient())
        {
            // Npgsql disposes of the transaction when its connection breaks, which is not the step's doing.
            throw new InvalidOperationException($"The step's connection was lost, and its transaction with it: {cause.Message}", cause);
        }
        catch (InvalidOperationException) when (!isOpen)
        {
            // The step disposed of the transaction or closed the connection.
        }

        if (!isOpen)
        {
            pooled.Reusable = false;
            throw new NonRetryableException("The step ended its own transaction. Leave committing and rolling back to Delphi.");
        }

        return run!;
    }
}
