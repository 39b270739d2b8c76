using System.Data;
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
    /// <summary>Ends the tenant's epoch and says when it is next due. Null if a writer is at work, whose mark must then stand.</summary>
    public Task<DrainReport?> EndAsync(TenantStore store, long[] missingCode, RetryDeadline deadline) => store.Database.RepeatAsync(
        async connection =>
        {
            var (hasEnded, isSynced, pending) = (false, false, default(PendingMaintenance));
            var (queue, maintenanceDue) = ((QueueScanResult?)null, (DateTime?)null);
            await using var transaction = await connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
            await Statement.RunAsync(connection,
            [
                .. EpochTable.End(store.Tenant, () => hasEnded = true),
                QueueTable.NextDue(store.Tenant, LaneTracker.FullScan(missingCode), result => queue = result),
                .. tasks.Select(task => task.NextDue(store.Tenant, due => maintenanceDue = Instants.Earliest(maintenanceDue, due)))
                    .OfType<Statement>(),
                Statement.Query(
                    "SELECT * FROM delphi.pending_maintenance($1)",
                    [store.Tenant],
                    row => pending = new(row.GetInt64(0), row.GetFieldValue<DateTime?>(1), row.GetFieldValue<DateTime?>(2))),
                declarations.AreSynced(store.Tenant, answer => isSynced = answer),
                Statement.Command("COMMIT"),
            ]);

            var (lanes, _, now) = queue!;
            var wake = lanes.Where((_, lane) => (Lane)lane != Lane.Timeouts).Min();
            var due = new NextDue(wake - now, lanes[(int)Lane.Timeouts] - now, maintenanceDue - now) { LeavesStranded = missingCode.Length > 0 };
            return !hasEnded ? null : new DrainReport(due, isSynced)
            {
                AnyCron = pending.NextAt - now,
                Overdue = now - pending.OverdueSince,
                StrandedWork = HashOfStranded(missingCode, pending.Overdue),
            };
        },
        deadline);

    // A sum, so that the order does not count.
    private static long? HashOfStranded(long[] missingCode, long overdue) =>
        missingCode.Length + overdue == 0 ? null : missingCode.Aggregate(overdue, (hash, needs) => unchecked(hash + needs));

    private readonly record struct PendingMaintenance(long Overdue, DateTime? OverdueSince, DateTime? NextAt);
}
