using System.Data;
using System.Globalization;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Pool;
using Delphi.Store.Sql;

namespace Delphi.Runtime.Attempts.Transactional;

/// <summary>Runs a step and records its completion in one transaction, which commits only if the lease is still held.</summary>
internal static class TransactionalAttempt
{
    /// <returns>Null once the completion is committed; otherwise what is left to report.</returns>
    public static async Task<Outcome?> RunAsync(AttemptContext context, Func<Task<Outcome>> step, LostConnections losses)
    {
        var (pooled, isBroken) = (await BeginAsync(context), false);
        using var completion = new StepCompletion(context, pooled);
        try
        {
            using var returned = pooled;
            await using var rolledBackUnlessCommitted = context.Transaction;
            try
            {
                if (!await completion.TryCommitAsync(await RunStepAsync(context, pooled, step)))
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
            var freeRetry = isBroken && context.Current.CancelledAs is null && losses.GetsFreeRetry(context, error)
                ? new Outcome.Released("Its connection to Postgres was lost, and its transaction with it.")
                : null;
            if (!error.IsTransient() || !await completion.WasCommittedAsync(error, ifAway: freeRetry))
            {
                if (freeRetry is not null)
                {
                    return freeRetry;
                }

                throw;
            }
        }

        completion.Publish();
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

    // Failing to get a working connection is not the step's failure, so it is retried here.
    private static async Task<PooledConnection> BeginAsync(AttemptContext context)
    {
        // SET takes no snapshot, so the step may still choose its isolation.
        Statement[] setUp = [LimitIdling(context), StepCompletion.MarkTransaction];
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

    private static Statement LimitIdling(AttemptContext context) => Statement.Command(string.Create(
        CultureInfo.InvariantCulture, $"SET LOCAL idle_in_transaction_session_timeout = {StepWaits.IdleLimitOf(context).TotalMilliseconds:F0}"));
}
