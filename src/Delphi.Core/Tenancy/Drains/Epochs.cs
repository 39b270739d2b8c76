using System.Data;
using System.Runtime.CompilerServices;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Runtime.Maintenance;
using Delphi.Runtime.Rounds;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Delphi.Tenancy.Deploys;

namespace Delphi.Tenancy.Drains;

/// <summary>The tenant's side of a drain's report to the <see cref="WakeIndex"/>.</summary>
internal sealed class Epochs(IEnumerable<IMaintenanceTask> tasks, IDeclarations declarations)
{
    // This bounds a batch at 32 tenants, whose writers wait for all of it.
    private const int AssumedBytes = 512 * 1024;

    private const string Pending = "SELECT p.*, tenant FROM unnest($1) tenant, delphi.pending_maintenance(tenant) p";

    private readonly ConditionalWeakTable<Database, Batcher<(TenantStore Store, long[] MissingCode), DrainReport?>> _batchers = [];

    /// <summary>Ends the tenant's epoch and says when it is next due. Null if a writer is at work, whose mark must then stand.</summary>
    public async Task<DrainReport?> EndAsync(TenantStore store, long[] missingCode)
    {
        var batcher = _batchers.GetValue(store.Database, database => new(drains => EndAsync(database, drains), _ => AssumedBytes)
        {
            Overtake = (SharedRoundTrips.OvertakeAfter, database.Clock),
        });
        var report = store.IsSlowToScan
            ? (await EndAsync(store.Database, [(store, missingCode)]))[0]
            : await batcher.SubmitAsync((store, missingCode), CancellationToken.None);

        // Only to spare the next writer a wrong assumption.
        store.MarkedEpoch = report is null ? store.MarkedEpoch : null;
        return report;
    }

    // A sum, so that the order does not count.
    private static long? HashOfStranded(long[] missingCode, long overdue) =>
        missingCode.Length + overdue == 0 ? null : missingCode.Aggregate(overdue, (hash, needs) => unchecked(hash + needs));

    private Task<IReadOnlyList<DrainReport?>> EndAsync(Database database, IReadOnlyList<(TenantStore Store, long[] MissingCode)> drains) =>
        database.RepeatAsync<IReadOnlyList<DrainReport?>>(
            async connection =>
            {
                var (looks, now) = (drains.Select(drain => Look(drain.Store, drain.MissingCode)).ToList(), default(DateTime));
                await using var transaction = await connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);

                // Every epoch ends before any queue is read.
                await Statement.RunAsync(connection, TenantQuery.Merge(
                [
                    EpochTable.Open(),
                    .. looks.Select(look => look.End),
                    .. looks.SelectMany(look => look.Reads),
                    Statement.Query("SELECT delphi.now()", [], row => now = row.GetDateTime(0)),
                    Statement.Command("COMMIT"),
                ]));
                return looks.ConvertAll(look => look.ReportAt(now));
            },
            DrainReport.Deadline(database.Clock));

    private (Statement End, Statement[] Reads, Func<DateTime, DrainReport?> ReportAt) Look(TenantStore store, long[] missingCode)
    {
        var tenant = store.Tenant;
        var (hasEnded, isSynced, pending) = (false, false, default(PendingMaintenance));
        var (lanes, maintenanceDue) = (Array.Empty<DateTime?>(), (DateTime?)null);
        Statement[] reads =
        [
            QueueTable.NextDue(tenant, LaneTracker.FullScan(missingCode), result =>
            {
                lanes = result.Due;
                store.NoteFullScan(result.Took);
            }),
            .. tasks.Select(task => task.NextDue(tenant, due => maintenanceDue = Instants.Earliest(maintenanceDue, due))).OfType<Statement>(),
            Statement.ForTenant(tenant, Pending, [new[] { tenant }], [], row =>
                pending = new(row.GetInt64(0), row.GetFieldValue<DateTime?>(1), row.GetFieldValue<DateTime?>(2))),
            declarations.AreSynced(tenant, answer => isSynced = answer),
        ];
        return (EpochTable.End(tenant, () => hasEnded = true), reads, ReportAt);

        DrainReport? ReportAt(DateTime now)
        {
            var wake = lanes.Where((_, lane) => (Lane)lane != Lane.Timeouts).Min();
            var due = new NextDue(wake - now, lanes[(int)Lane.Timeouts] - now, maintenanceDue - now) { LeavesStranded = missingCode.Length > 0 };
            return !hasEnded ? null : new DrainReport(due, isSynced)
            {
                AnyCron = pending.NextAt - now,
                Overdue = now - pending.OverdueSince,
                StrandedWork = HashOfStranded(missingCode, pending.Overdue),
            };
        }
    }

    private readonly record struct PendingMaintenance(long Overdue, DateTime? OverdueSince, DateTime? NextAt);
}
