using Delphi.Model.State;
using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>The part of a tenant's queue that a worker reads.</summary>
/// <param name="Lanes">The lanes.</param>
/// <param name="Floors">For each lane, the earliest due time to read from.</param>
/// <param name="MissingCode">The <see cref="QueueRow.Needs"/> of rows to pass over.</param>
internal sealed record QueueScan(Lane[] Lanes, DateTime[] Floors, long[] MissingCode)
{
    public short[] LaneNumbers => field ??= Array.ConvertAll(Lanes, lane => (short)lane);

    /// <summary>The tenant, the lane and the floor of each scan.</summary>
    public Array[] ListsFor(string tenant) => [Array.ConvertAll(Lanes, _ => tenant), LaneNumbers, Floors];
}

/// <summary>When each lane of a scan is next due, and how long finding out took.</summary>
internal sealed record QueueScanResult(DateTime?[] Due, TimeSpan Took);

/// <summary>The SQL that finds due work and looks after leases.</summary>
internal static class QueueTable
{
    /// <summary>Locks the given runs, and those with work that is due, without waiting for any.</summary>
    /// <param name="tenant">The tenant.</param>
    /// <param name="runs">The runs that are wanted in any case.</param>
    /// <param name="scan">Where to look for others.</param>
    /// <param name="limits">The most rows to take from each lane.</param>
    /// <param name="onLocked">Gets each run, with the ids of its timers and timeouts that are due.</param>
    /// <param name="onSkipped">Gets each of <paramref name="runs"/> that somebody else holds.</param>
    public static Statement LockRuns(
        string tenant, Guid[] runs, QueueScan scan, int[] limits, Action<RunRow, int[]> onLocked, Action<Guid> onSkipped) => Statement.ForTenant(
        tenant,
        "SELECT * FROM delphi.lock_due_runs($1, $2, $3, $4, $5, $6, false)",
        [runs, .. scan.ListsFor(tenant), limits],
        [scan.MissingCode],
        row =>
        {
            if (row.IsDBNull(2))
            {
                onSkipped(row.GetGuid(0));
            }
            else
            {
                onLocked(RunRow.Read(row), row.GetOrNull<int[]>(6) ?? []);
            }
        });

    /// <summary>Waits briefly for the lock of a run or, if none is given, of the one that has been due longest. False if that timed out.</summary>
    public static Statement AwaitRun(string tenant, Guid? run, QueueScan scan, Action<bool> onResult) => Statement.Query(
        "SELECT delphi.await_run($1, $2::uuid, $3, $4, $5)",
        [tenant, run, scan.LaneNumbers, scan.Floors, scan.MissingCode],
        row => onResult(row.GetBoolean(0)));

    public static Statement NextDue(string tenant, QueueScan scan, Action<QueueScanResult> onResult)
    {
        var (due, next) = (new DateTime?[scan.Lanes.Length], 0);
        const string Sql = "SELECT * FROM delphi.due_times($1, $2, $3, $4, false)";
        return Statement.ForTenant(tenant, Sql, scan.ListsFor(tenant), [scan.MissingCode], row =>
        {
            due[next++] = row.GetFieldValue<DateTime?>(0);
            if (next == due.Length)
            {
                onResult(new(due, row.GetTimeSpan(1)));
            }
        });
    }

    /// <summary>Moves a run's due rows on by a minute, without reading its state. The sum keeps this off the index of due times.</summary>
    public static Statement Postpone(Guid run) => Statement.Command(
        "UPDATE delphi.queue SET due_at = delphi.now() + interval '1 minute' WHERE run_id = $1 AND due_at + interval '0' <= delphi.now()", run);

    /// <summary>Renews leases, and gives the index of each that has been lost or interrupted.</summary>
    /// <remarks>It waits for neither the disk nor a standby: a renewal that a crash loses is made up for within the lease's grace.</remarks>
    public static Statement RenewLeases((Guid Run, int Work, long Lease)[] leases, TimeSpan length, Action<int> onLost) => Statement.Query(
        "SELECT place FROM delphi.renew_leases($1, $2, $3, $4) WHERE (SELECT set_config('synchronous_commit', 'off', true)) = 'off'",
        [.. Columns(leases), length],
        row => onLost(row.GetInt32(0)));

    /// <summary>The same for leases that a caller names. Tenants may share a database, so another tenant's is made to look lost.</summary>
    public static Statement RenewTenantsLeases(string tenant, (Guid Run, int Work, long Lease)[] leases, TimeSpan length, Action<int> onLost) =>
        Statement.Query(
            """
            SELECT place FROM delphi.renew_leases($1, $2, ARRAY(
              SELECT CASE WHEN EXISTS (SELECT FROM delphi.runs WHERE id = t.run AND tenant = $5) AND t.lease > 0 THEN t.lease ELSE -1 END
              FROM unnest($1, $3) WITH ORDINALITY t (run, lease, position) ORDER BY position), $4)
            """,
            [.. Columns(leases), length, tenant],
            row => onLost(row.GetInt32(0)));

    /// <summary>Extends an overdue lease, unless it is overdue from an earlier extension and may not have <paramref name="another"/>.</summary>
    /// <remarks>A leased row needs no code, so that column is free to say which due time was an extension. A renewal moves the time on.</remarks>
    public static Statement ExtendOverdueLease(Guid run, int work, DateTime now, DateTime until, bool another) => Statement.Command(
        """
        UPDATE delphi.queue SET due_at = $4, needs = (extract(epoch FROM $4) * 1000000)::bigint
        WHERE run_id = $1 AND work = $2 AND due_at + interval '0' <= $3 AND ($5 OR needs <> (extract(epoch FROM due_at) * 1000000)::bigint)
        """,
        run, work, now, until, another);

    /// <summary>Extends it up to <paramref name="most"/> times in a row. The same column counts them, and the usual one stays unspent.</summary>
    public static Statement ExtendOverdueLeaseAgain(Guid run, int work, DateTime now, DateTime until, int most) => Statement.Command(
        """
        UPDATE delphi.queue SET due_at = $4, needs = (extract(epoch FROM $4) * 1000000)::bigint + 1
          + CASE WHEN needs - extract(epoch FROM due_at) * 1000000 BETWEEN 0 AND $5 THEN needs - extract(epoch FROM due_at) * 1000000 ELSE 0 END
        WHERE run_id = $1 AND work = $2 AND due_at + interval '0' <= $3 AND needs - extract(epoch FROM due_at) * 1000000 <> $5
        """,
        run, work, now, until, most);

    /// <summary>Locks a row, and says whether it is due. It says nothing if there is no such row.</summary>
    public static Statement LockRow(Guid run, int work, DateTime now, Action<bool> onIsDue) => Statement.Query(
        "SELECT due_at > $3 FROM delphi.queue WHERE run_id = $1 AND work = $2 FOR UPDATE", [run, work, now], row => onIsDue(!row.GetBoolean(0)));

    /// <summary>Records what a worker lacks, which marks the runs that need it as stranded.</summary>
    public static Statement NoteMissingCode(string tenant, long needs, string reason, DateTime now) => Statement.Command(
        """
        INSERT INTO delphi.missing_code (tenant, needs, reason, noticed_at) VALUES ($1, $2, $3, $4)
        ON CONFLICT (tenant, needs) DO UPDATE SET reason = excluded.reason, noticed_at = excluded.noticed_at
        """,
        tenant, needs, reason, now);

    private static object[] Columns((Guid Run, int Work, long Lease)[] leases) =>
        [Array.ConvertAll(leases, each => each.Run), Array.ConvertAll(leases, each => each.Work), Array.ConvertAll(leases, each => each.Lease)];
}
