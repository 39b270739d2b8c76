using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Waiting;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Store.Runs;

/// <summary>Turns the changes of a transaction's runs into one statement a table.</summary>
internal sealed class RunWrites
{
    private readonly RunTransaction _transaction;
    private readonly List<LockedRun> _changed;
    private readonly List<QueueChange> _inserted = [];
    private readonly List<QueueChange> _updated = [];
    private readonly List<QueueChange> _deleted = [];

    public RunWrites(RunTransaction transaction, List<LockedRun> changed)
    {
        (_transaction, _changed) = (transaction, changed);
        _changed.ForEach(CompareQueueRows);
        MakesWork = _inserted.Count + _updated.Count > 0 || _changed.Exists(run => run.Transition.PermitChange is not null);
    }

    public bool MakesWork { get; }

    public IEnumerable<Statement> Statements()
    {
        var permits = _changed.FindAll(run => run.Transition.PermitChange is not null);
        Statement?[] statements =
        [
            // Before any parked row is touched, since a grant touches other runs' parked rows.
            IfAny(permits, LockPermitKeys),
            IfAny(_changed.FindAll(run => run.New is not null), InsertRuns),
            _changed.Exists(run => LongInboxes.IsLong(run.State)) ? InboxTable.Declare : null,
            IfAny(_changed.FindAll(run => run.New is null && run.HasNewState), UpdateRuns),
            IfAny(_deleted, rows => Statement.Call("SELECT delphi.delete_queue_rows($1, $2)", Column(rows, c => c.Run), Column(rows, c => c.Work))),
            IfAny(_updated, rows => Statement.Call("SELECT delphi.update_queue_rows($1, $2, $3, $4, $5, $6, $7, $8)", QueueColumns(rows))),
            IfAny(_inserted, rows => Statement.Call(
                "SELECT delphi.insert_queue_rows($1, $2, $3, $4, $5, $6, $7, $8, $9)", [_transaction.Tenant, .. QueueColumns(rows)])),
            IfAny(_changed.FindAll(run => run.Transition.History.Count > 0), AppendHistory),
            IfAny([.. _changed.SelectMany(run => run.Transition.Payloads, (run, payload) => (run.Id, payload.Key, payload.Value))], PutPayloads),
            IfAny(permits, SettlePermits),
        ];
        return statements.OfType<Statement>();
    }

    private static Statement? IfAny<T>(List<T> rows, Func<List<T>, Statement> statement) => rows.Count == 0 ? null : statement(rows);

    private static TColumn[] Column<TRow, TColumn>(List<TRow> rows, Func<TRow, TColumn> value) => [.. rows.Select(value)];

    private static object[] QueueColumns(List<QueueChange> rows) =>
    [
        Column(rows, c => c.Run),
        Column(rows, c => c.Work),
        Column(rows, c => (short)c.Row.Lane),
        Column(rows, c => c.Row.DueAt),
        Column(rows, c => c.Row.Needs),
        Column(rows, c => c.Row.Lease),
        Column(rows, c => c.Row.Deadline),
        Column(rows, c => c.Row.Interrupted),
    ];

    private void CompareQueueRows(LockedRun run)
    {
        var (before, after) = (run.Transition.RowsBefore, run.Transition.Rows());
        foreach (var (work, row) in after)
        {
            if (!before.TryGetValue(work, out var old))
            {
                _inserted.Add(new(run.Id, work, row));
            }
            else if (old != row)
            {
                _updated.Add(new(run.Id, work, row));
            }
        }

        foreach (var (work, row) in before)
        {
            if (!after.ContainsKey(work))
            {
                _deleted.Add(new(run.Id, work, row));
            }
        }
    }

    private Statement InsertRuns(List<LockedRun> runs) => Statement.Call(
        "SELECT delphi.insert_runs($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)",
        _transaction.Tenant,
        _transaction.Now,
        Column(runs, run => run.Id),
        Column(runs, run => run.Definition.Id),
        Column(runs, run => run.Definition.Workflow),
        Column(runs, run => run.State.Status.Spelling()),
        Column(runs, run => run.State.ToJson()),
        Column(runs, run => run.New!.Input),
        Column(runs, run => run.Trace),
        Column(runs, run => run.State.Parent),
        Column(runs, run => run.New!.ForkedFrom),
        Column(runs, run => run.New!.IdempotencyKey),
        Column(runs, run => RunCopy.TagsOf(run.New!)));

    private Statement UpdateRuns(List<LockedRun> runs) => Statement.Call(
        "SELECT delphi.update_runs($1, $2, $3, $4)",
        _transaction.Now,
        Column(runs, run => run.Id),
        Column(runs, run => run.State.Status.Spelling()),
        Column(runs, run => run.State.ToJson()));

    private Statement AppendHistory(List<LockedRun> runs) => Statement.Call(
        "SELECT delphi.append_history($1, $2, $3, $4, $5, $6)",
        _transaction.Tenant,
        _transaction.Now,
        _transaction.Stamp,
        Column(runs, run => run.Id),
        Column(runs, run => run.State.Sequence),
        Column(runs, run => HistoryRecord.ToJson(run.Transition.History)));

    private Statement PutPayloads(List<(Guid Run, PayloadKey Key, string Value)> payloads) => Statement.Call(
        "SELECT delphi.put_payloads($1, $2, $3, $4, $5, $6)",
        _transaction.Tenant,
        Column(payloads, payload => payload.Run),
        Column(payloads, payload => (short)payload.Key.Node),
        Column(payloads, payload => (short)payload.Key.Kind),
        Column(payloads, payload => payload.Key.Item),
        Column(payloads, payload => payload.Value));

    // In order, so that two transactions cannot deadlock over them.
    private Statement LockPermitKeys(List<LockedRun> runs) => Statement.Call(
        "SELECT pg_advisory_xact_lock(key) FROM unnest($1) key",
        runs.Select(run => run.State.Permit!.Key ^ StorableText.ShortHash(_transaction.Tenant)).Distinct().Order().ToArray());

    private Statement SettlePermits(List<LockedRun> runs) => Statement.Call(
        "SELECT delphi.settle_permits($1, $2, $3, $4, $5, $6)",
        _transaction.Tenant,
        Column(runs, run => run.Id),
        Column(runs, run => run.State.Permit!.Key),
        Column(runs, run => run.State.Permit!.Limit),
        Column(runs, run => (short)QueueRow.LaneOf(run.State.Priority)),
        Column(runs, run => run.Transition.PermitChange == PermitChange.Request ? run.CreatedAt : (DateTime?)null));

    private readonly record struct QueueChange(Guid Run, int Work, QueueRow Row);
}
