namespace Delphi;

/// <summary>The tenant's side of a drain's report to the <see cref="WakeIndex"/>.</summary>
internal static class Epochs
{
    // Writers hold this lock shared from reading the epoch until they commit. The new epoch is random: after a restore, a counter
    // would pass again through values that some process believes it has marked.
    private const string End = """
        INSERT INTO delphi.epochs (tenant, epoch) SELECT $1, $2 WHERE pg_try_advisory_xact_lock(1684368497, hashtext($1))
        ON CONFLICT (tenant) DO UPDATE SET epoch = excluded.epoch
        RETURNING epoch
        """;

    /// <summary>Ends the tenant's epoch and says when it is next due. Null if a writer is at work, whose mark must then stand.</summary>
    public static Task<DrainReport?> EndAsync(
        TenantStore store, long[] lacking, IEnumerable<IDuty> duties, IDeclarations declarations, Patience patience) =>
        store.Database.RepeatAsync(
            async connection =>
            {
                var (hasEnded, now, lanes, cron) = (false, default(DateTime), Array.Empty<DateTime?>(), (DateTime?)null);
                var (isSynced, pending) = (false, default(PendingDuties));
                var floors = Array.ConvertAll(LaneWatch.Lanes, _ => DateTime.UnixEpoch);
                await using var transaction = await connection.BeginTransactionAsync(System.Data.IsolationLevel.ReadCommitted);
                await Statement.RunAsync(connection,
                [
                    Statement.Call("SELECT delphi.begin_transition($1, 30000, true, NULL)", Random.Shared.NextInt64()),
                    Statement.Query(End, [store.Tenant, Random.Shared.NextInt64()], _ => hasEnded = true),
                    Statement.Query(
                        "SELECT due, delphi.now() FROM delphi.next_due($1, $2, $3, $4, false)",
                        [store.Tenant, Array.ConvertAll(LaneWatch.Lanes, lane => (short)lane), floors, lacking],
                        row => (lanes, now) = (row.GetFieldValue<DateTime?[]>(0), row.GetDateTime(1))),
                    .. duties.Select(duty => duty.NextDue(store.Tenant, due => cron = Instants.Earliest(cron, due))).OfType<Statement>(),
                    Statement.Query(
                        "SELECT * FROM delphi.pending_duties($1)",
                        [store.Tenant],
                        row => pending = new(row.GetInt64(0), row.GetFieldValue<DateTime?>(1), row.GetFieldValue<DateTime?>(2))),
                    declarations.AreSynced(store.Tenant, answer => isSynced = answer),
                    Statement.Command("COMMIT"),
                ]);
                var due = new NextDue(lanes[1..].Min() - now, lanes[(int)Lane.Timeouts] - now, cron - now) { LeavesStranded = lacking.Length > 0 };
                return !hasEnded ? null : new DrainReport(due, isSynced)
                {
                    AnyCron = pending.NextAt - now,
                    Overdue = now - pending.OverdueSince,
                    StrandedWork = lacking.Length + pending.Overdue == 0 ? null : lacking.Aggregate(pending.Overdue, Mix),
                };
            },
            patience);

    // A sum, so that the order does not count.
    private static long Mix(long hash, long needs) => unchecked(hash + needs);

    private readonly record struct PendingDuties(long Overdue, DateTime? OverdueSince, DateTime? NextAt);
}
