using System.Data;
using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Store.Runs;

/// <summary>One try at committing a part.</summary>
internal sealed class TransactionTry(TenantStore store, TransactionPart part, RetryDeadline deadline)
{
    public TenantStore Store => store;

    public TransactionPart Part => part;

    public RetryDeadline Deadline => deadline;

    /// <summary>Null until it has a connection.</summary>
    public RunTransaction? Transaction { get; private set; }

    /// <summary>Whether other parts went with it, so that a failure may be their doing.</summary>
    public bool WasShared { get; set; }

    /// <summary>Commits tries on one database in one transaction.</summary>
    public static async Task CommitAsync(IReadOnlyList<TransactionTry> tries, RetryDeadline deadline)
    {
        // What is assumed may turn out wrong. The next pass then reads it all.
        for (var mayAssume = tries.All(each => each.Part.NeedsNoRead); ; mayAssume = false)
        {
            using var pooled = await tries[0].Store.Database.OpenAsync(ConnectionPurpose.General, deadline);
            await using var rolledBackUnlessCommitted = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
            var (isCommitted, wasSent) = await PassAsync(tries, pooled.Connection, mayAssume, deadline);
            if (isCommitted || (!wasSent && (await PassAsync(tries, pooled.Connection, mayAssume: false, deadline)).IsCommitted))
            {
                return;
            }
        }
    }

    private static async Task<(bool IsCommitted, bool WasSent)> PassAsync(
        IReadOnlyList<TransactionTry> tries, NpgsqlConnection connection, bool mayAssume, RetryDeadline deadline)
    {
        var outer = new DatabaseTransaction(connection, tries.Min(each => each.Part.Flush));
        foreach (var each in tries)
        {
            each.Transaction = outer.Add(each.Store);
        }

        List<Statement> reads = [.. tries.SelectMany(each => each.Part.Begin(each.Transaction!))];
        if (!(mayAssume && outer.TryAssume()) && (reads.Count > 0 || outer.IsShared))
        {
            await outer.ReadAsync(TenantQuery.Merge(reads));
        }

        foreach (var each in tries)
        {
            await each.Part.DecideAsync(each.Transaction!);
        }

        var isCommitted = await outer.TryCommitAsync(deadline);
        foreach (var each in isCommitted ? [] : tries)
        {
            each.Transaction = null;
            each.Part.Undo();
        }

        return (isCommitted, outer.HasSentCommit);
    }
}
