using Delphi.Model.Transitions.Events;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Features.Actions;

/// <summary>An action that a transaction holds. It is locked before any run.</summary>
/// <param name="Transaction">The transaction.</param>
/// <param name="Id">The action.</param>
/// <param name="Status">Where it stands now.</param>
/// <param name="CallId">The call that was begun and has not been settled, if any.</param>
/// <param name="RunId">The run of its latest call.</param>
/// <param name="Result">Its result, if it has completed.</param>
/// <param name="IsResolved">Whether its status was set by an operator.</param>
/// <param name="TurnAt">Its place under the provider's rate limit, if it has one.</param>
/// <param name="EntryOfCall">The latest audit entry of the call that it was locked for.</param>
internal sealed record LockedAction(
    RunTransaction Transaction,
    Guid Id,
    ActionStatus Status,
    Guid? CallId,
    Guid RunId,
    string? Result,
    bool IsResolved,
    DateTime? TurnAt,
    string? EntryOfCall)
{
    /// <summary>The audit entry by which a run asks to be woken.</summary>
    public const string Waiting = "awaiting_operator";

    /// <summary>Of the action <c>a</c>.</summary>
    public const string PresentStatus = """
        CASE WHEN a.status = 'RUNNING' AND NOT EXISTS (
          SELECT FROM delphi.queue q WHERE q.run_id = a.run_id AND q.work = a.work AND q.lease = a.lease OFFSET 0) THEN 'UNKNOWN' ELSE a.status END
        """;

    // The update changes nothing. It locks the row, so that it cannot be purged before it is read.
    public static Task<LockedAction> CreateOrLockAsync(RunTransaction transaction, ActionRequest request, LeaseHolder holder) => ReadAsync(
        transaction,
        request.ActionId,
        request.CallId,
        Statement.Command(
            """
            INSERT INTO delphi.actions (id, tenant, provider, name, key, run_id, trace, step) VALUES ($1, $2, $3, $4, $5::text, $6, $7, $8)
            ON CONFLICT (id) DO UPDATE SET calls = actions.calls WHERE false
            """,
            request.ActionId, transaction.Tenant, request.Provider, request.Name, request.Key, holder.Run, holder.Trace, holder.Step));

    public static Task<LockedAction> LockAsync(RunTransaction transaction, Guid id, Guid? call = null) => ReadAsync(
        transaction, id, call, Statement.Call("SELECT FROM delphi.actions WHERE id = $1 AND tenant = $2 FOR UPDATE", id, transaction.Tenant));

    public void Audit(string type, LeaseHolder? by, string? detail = null, Guid? call = null, string? actor = null) =>
        Transaction.Write(Statement.Command(
            """
            INSERT INTO delphi.action_audit (tenant, action_id, type, run_id, trace, step, attempt, detail, call_id, actor, stamp)
            VALUES ($1, $2, $3, $4::uuid, $5::uuid, $6::text, $7::integer, $8::text, $9::uuid, $10::text, $11)
            """,
            Transaction.Tenant, Id, type, by?.Run, by?.Trace, by?.Step, by?.Attempt, detail, call, actor, Transaction.Stamp));

    /// <summary>Records that another run relies on the result, which keeps the action for as long as that run is kept.</summary>
    public void NoteReuse(LeaseHolder by)
    {
        Audit("reused", by);
        Transaction.Write(Statement.Command("UPDATE delphi.actions SET updated_at = delphi.now() WHERE id = $1", Id));
    }

    public void Take(Guid call, LeaseHolder by, bool isCall) => Transaction.Write(Statement.Command(
        """
        UPDATE delphi.actions SET status = 'RUNNING', call_id = $2, run_id = $3, work = $4, lease = $5, step = $6, trace = $7,
          calls = calls + $8, turn_at = NULL, updated_at = delphi.now()
        WHERE id = $1
        """,
        Id, call, by.Run, by.Work, by.Lease, by.Step, by.Trace, isCall ? 1 : 0));

    /// <summary>Records an outcome. One that is known wakes the runs that wait for it.</summary>
    public async Task SettleAsync(ActionStatus status, string? result, string? error, bool isResolved = false)
    {
        Transaction.Write(Statement.Command(
            """
            UPDATE delphi.actions SET status = $2, result = $3::text, error = $4::text, resolved = $5, call_id = NULL, updated_at = delphi.now()
            WHERE id = $1
            """,
            Id, status.ToString().ToUpperInvariant(), result, error, isResolved));
        if (status == ActionStatus.Unknown)
        {
            return;
        }

        List<RunRow> waiting = [];
        await Transaction.ReadAsync(Statement.Query(
            $"""
            SELECT {RunRow.Columns} FROM delphi.runs r
            WHERE id = ANY (ARRAY(SELECT run_id FROM delphi.action_audit WHERE action_id = $1 AND type = $2)) ORDER BY id FOR UPDATE
            """,
            [Id, Waiting],
            row => waiting.Add(RunRow.Read(row))));
        foreach (var run in waiting)
        {
            (await Transaction.LoadLockedAsync(run)).Apply(new RunEvent.Woken());
        }
    }

    // Read apart from the locking, so that the queue and the audit trail are seen as they are once the lock is had.
    private static async Task<LockedAction> ReadAsync(RunTransaction transaction, Guid id, Guid? call, Statement locking)
    {
        LockedAction? found = null;
        await transaction.ReadAsync(locking, Statement.Query(
            $"""
            SELECT {PresentStatus}, call_id, run_id, result, resolved, turn_at, CASE WHEN $3::uuid IS NOT NULL THEN
              (SELECT type FROM delphi.action_audit e WHERE e.action_id = a.id AND e.call_id = $3::uuid ORDER BY number + 0 DESC LIMIT 1) END
            FROM delphi.actions a WHERE id = $1 AND tenant = $2
            """,
            [id, transaction.Tenant, call],
            row => found = new(
                transaction,
                id,
                Enum.Parse<ActionStatus>(row.GetString(0), ignoreCase: true),
                row.GetFieldValue<Guid?>(1),
                row.GetGuid(2),
                row.GetOrNull<string>(3),
                row.GetBoolean(4),
                row.GetFieldValue<DateTime?>(5),
                row.GetOrNull<string>(6))));
        return found ?? throw new DelphiNotFoundException($"There is no action {id}.");
    }
}
