using System.Data;
using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Sql;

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
        using var pooled = await tries[0].Store.Database.OpenAsync(ConnectionPurpose.General, deadline);
        var flush = tries.Min(each => each.Part.Flush);

        // What was assumed may turn out wrong. The second pass reads it all.
        for (var mayAssume = tries.All(each => each.Part.NeedsNoRead); ; mayAssume = false)
        {
            await using var rolledBackUnlessCommitted = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
            var outer = new DatabaseTransaction(pooled.Connection, flush);
            List<Statement> reads = [];
            foreach (var each in tries)
            {
                each.Transaction = outer.Add(each.Store);
            }

            foreach (var each in tries)
            {
                reads.AddRange(each.Part.Begin(each.Transaction!));
            }

            if (!(mayAssume && outer.TryAssume()) && (reads.Count > 0 || tries.Count > 1))
            {
                await outer.ReadAsync(TenantQuery.Merge(reads));
            }

            foreach (var each in tries)
            {
                await each.Part.DecideAsync(each.Transaction!);
            }

            if (await outer.TryCommitAsync(deadline))
            {
                return;
            }

            foreach (var each in tries)
            {
                each.Transaction = null;
                each.Part.Undo();
            }
        }
    }
}
