using System.Data;
using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Npgsql;

namespace Delphi.Store.Runs;

/// <summary>Finds out how a transaction ended whose commit got no clear answer.</summary>
internal static class CommitOutcome
{
    private const string Recorded = """
        SELECT k.run FROM unnest($1, $2) k (run, sequence)
        WHERE EXISTS (SELECT FROM delphi.history WHERE run_id = k.run AND sequence = k.sequence AND stamp = $3 OFFSET 0)
        """;

    /// <summary>Returns only once the answer would outlast a failover. It also learns which of the runs were refused.</summary>
    public static async Task<bool> WasCommittedAsync(RunTransaction lost, Exception failure, RetryDeadline deadline)
    {
        if (!MayHaveCommitted(lost, failure))
        {
            return false;
        }

        // It has waited for the standby once, which may have been all the time that there is.
        var database = lost.Store.Database;
        await (failure is UnconfirmedCommitException ? database.WaitToRetryAsync(failure, deadline, Database.OutcomeUnknown) : Task.CompletedTask);
        var (found, assumed, written) = (false, lost.Runs.Where(run => run.IsAssumed).ToList(), new List<Guid>());
        Statement?[] statements =
        [
            // A transaction of one round trip may not even have arrived. It cannot take effect once its time is over.
            lost.Outer.ValidFor is { } span
                ? Statement.Call("SELECT pg_sleep(extract(epoch FROM least($1 - delphi.now(), $2)))", lost.Now + span, span)
                : null,

            // The server may still be at work on it, or waiting for the rest of it, and holds this lock until it is not.
            StuckSessions.End(lost.Store.Settings.Lease),
            Statement.Call($"SELECT pg_advisory_xact_lock({AdvisoryLocks.Transition}, ($1 >> 32)::integer)", lost.Stamp),
            CheckOf(lost, () => found = true),
            assumed.Count > 0 ? FindRecorded(assumed, lost.Stamp, written.Add) : null,
            lost.Outer.Flush == Flush.Never ? null : StandbyConfirmation.Await,
            Statement.Command("COMMIT"),
        ];
        while (true)
        {
            try
            {
                using var pooled = await database.OpenAsync(ConnectionPurpose.General, deadline);
                await using var reading = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
                found = false;
                written.Clear();
                await Statement.RunAsync(pooled.Connection, [.. statements.OfType<Statement>()]);
                lost.NoteRefused([.. assumed.Select(run => run.Id).Except(written).Except(lost.Refused)]);
                return found || written.Count > 0;
            }
            catch (Exception error) when (deadline.ShouldRetry(error))
            {
                await database.WaitToRetryAsync(error, deadline, Database.OutcomeUnknown);
            }
        }
    }

    /// <summary>Whether it may have committed although no sign of it could be looked for.</summary>
    public static bool MayBeUnseen(RunTransaction? lost, Exception failure) =>
        lost is not null && MayHaveCommitted(lost, failure) && CheckOf(lost, () => { }) is null && !lost.Runs.Any(run => run.IsAssumed);

    // An error that leaves the session alive means that the server rolled back. A pooler speaks only for its own link.
    private static bool MayHaveCommitted(RunTransaction transaction, Exception failure) =>
        transaction.Outer.HasSentCommit && failure is not PostgresException { InvariantSeverity: "ERROR", SqlState: not ['0', '8', ..] };

    private static Statement FindRecorded(List<LockedRun> runs, long stamp, Action<Guid> onFound) => Statement.Query(
        Recorded, [runs.Select(run => run.Id).ToArray(), runs.Select(run => run.State.Sequence).ToArray(), stamp], row => onFound(row.GetGuid(0)));

    // For the runs that it locked or made. Null if it neither wrote their history nor claimed a message, which is safe to repeat.
    private static Statement? CheckOf(RunTransaction lost, Action onFound)
    {
        if (lost.CommitCheck is var (sql, values))
        {
            return Statement.Query(sql, values, _ => onFound());
        }

        var runs = lost.Runs.Where(run => !run.IsAssumed);
        if (runs.FirstOrDefault(run => run.Transition.History.Count > 0) is { } recorded)
        {
            return FindRecorded([recorded], lost.Stamp, _ => onFound());
        }

        return runs.FirstOrDefault(run => run.State.Work.Exists(work => work.Lease == lost.Stamp)) is { } claimed
            ? Statement.Query("SELECT FROM delphi.queue WHERE run_id = $1 AND lease = $2", [claimed.Id, lost.Stamp], _ => onFound())
            : null;
    }
}
