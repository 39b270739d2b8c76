using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Waiting;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Store.Runs;

/// <summary>Turns the changes of a transaction's runs into one statement, which calls a function for each table, or one for a lone step.</summary>
internal sealed class RunWrites(DatabaseTransaction transaction)
{
    // The statement's names for the time, and for the runs that were not as assumed.
    private const string Now = "now";
    private const string Refused = "refused";

    private readonly List<LockedRun> _changed = [];
    private readonly List<QueueChange> _inserted = [];
    private readonly List<QueueChange> _updated = [];
    private readonly List<QueueChange> _deleted = [];
    private PlaceWrites? _places;
    private List<(Guid Run, string Name, string? Value)>? _attributes;

    /// <summary>Whether something is to wait until a later time.</summary>
    public bool SetsTimer => _inserted.Concat(_updated).Any(change => change.Row.Lease == 0 && change.Row.DueAt > transaction.Now);

    public bool ChangesLimits => _places is { IsEmpty: false } || _changed.Exists(run => run.Transition.PermitChange is not null);

    /// <summary>Says whether the run's changes make work.</summary>
    public bool Add(LockedRun run)
    {
        var queued = _inserted.Count + _updated.Count;
        _changed.Add(run);
        CompareQueueRows(run);
        return AddCopied(run) || _inserted.Count + _updated.Count > queued || run.Transition.PermitChange is not null;
    }

    /// <summary>The part of <see cref="Add"/> that a run which is written by COPY needs too.</summary>
    public bool AddCopied(LockedRun run)
    {
        if ((run.Transition.Attributes ?? run.New?.Attributes) is { } attributes)
        {
            (_attributes ??= []).AddRange(attributes.Select(each => (run.Id, each.Key, each.Value)));
        }

        return (run.Transition is not { PlacesBefore: null, Freed: null } || run.State.Work.Exists(work => work.Ticket is not null))
            && (_places ??= new()).Add(run);
    }

    /// <param name="call">The parameters so far.</param>
    /// <param name="time">SQL for the time to record. If that is null, nothing is written.</param>
    /// <param name="onWritten">Gets the time, and the runs that were refused.</param>
    public IEnumerable<Statement> Statements(SqlCall call, string time, Action<DateTime, Guid[]> onWritten)
    {
        var permits = _changed.FindAll(run => run.Transition.PermitChange is not null);
        Statement?[] statements =
        [
            // Before any parked row is touched, since a grant touches other runs' parked rows.
            ChangesLimits ? LockLimits(permits) : null,
            _changed.Exists(run => LongInboxes.IsLong(run.State)) ? InboxTable.Declare : null,
            _changed.Count > 0 || _attributes is not null || transaction.ValidFor is not null ? Write(call, time, onWritten) : null,
            .. _changed.SelectMany(run => run.Transition.Trims ?? [], (run, trim) => JournalTable.Trim(run.Id, run.State, trim)),
            .. permits.GroupBy(run => run.Tenant, (tenant, runs) => SettlePermits(tenant, [.. runs])),
            .. _places?.Statements() ?? [],
        ];
        return statements.OfType<Statement>();
    }

    private static string? IfAny<T>(List<T> rows, Func<List<T>, string> call) => rows.Count == 0 ? null : call(rows);

    private static TColumn[] Column<TRow, TColumn>(List<TRow> rows, Func<TRow, TColumn> value) => [.. rows.Select(value)];

    // In SQL, a list that ends before the others goes on with nulls.
    private static TColumn[] OptionalColumn<TRow, TColumn>(List<TRow> rows, Func<TRow, TColumn> value) =>
        rows.Exists(row => value(row) is not null) ? Column(rows, value) : [];

    private static object[] QueueColumns(List<QueueChange> rows) =>
    [
        Column(rows, c => c.Run.Id),
        Column(rows, c => c.Work),
        Column(rows, c => (short)c.Row.Lane),
        Column(rows, c => c.Row.DueAt),
        Column(rows, c => c.Row.Needs),
        Column(rows, c => c.Row.Lease),
        OptionalColumn(rows, c => c.Row.Deadline),
        Column(rows, c => c.Row.Interrupted),
    ];

    private static object[] NewRunColumns(List<LockedRun> runs) =>
    [
        Column(runs, run => run.Tenant),
        Column(runs, run => run.Id),
        Column(runs, run => run.Definition.Id),
        Column(runs, run => run.Definition.Workflow),
        Column(runs, run => run.State.Status.Spelling()),
        Column(runs, run => run.NewState),
        Column(runs, run => run.New!.Input),
        OptionalColumn(runs, run => run.Trace),
        OptionalColumn(runs, run => run.State.Parent),
        OptionalColumn(runs, run => run.New!.ForkedFrom),
        OptionalColumn(runs, run => run.New!.IdempotencyKey),
        OptionalColumn(runs, run => RunTags.ToJson(run.New!.Tags)),
    ];

    private static object[] ChangedRunColumns(List<LockedRun> runs) =>
    [
        Column(runs, run => run.Id),
        Column(runs, run => run.State.Status.Spelling()),
        Column(runs, run => run.NewState),
        OptionalColumn(runs, run => run.IsAssumed ? run.StoredState : null),
    ];

    private static object[] PayloadColumns(List<(LockedRun Run, PayloadKey Key, string Value)> payloads) =>
    [
        Column(payloads, payload => payload.Run.Id),
        Column(payloads, payload => payload.Run.Tenant),
        Column(payloads, payload => (short)payload.Key.Node),
        Column(payloads, payload => (short)payload.Key.Kind),
        Column(payloads, payload => payload.Key.Item),
        Column(payloads, payload => payload.Value),

        // Trying a plain insert first takes a subtransaction, which pays only for several rows.
        payloads.Count > 4 && payloads.TrueForAll(payload => IsLikelyNew(payload.Run, payload.Key)),
    ];

    private static bool IsLikelyNew(LockedRun run, PayloadKey key) =>
        key.Kind is PayloadKind.Output or PayloadKind.ItemInput or PayloadKind.ItemOutput or PayloadKind.Undo or PayloadKind.Signal
            or PayloadKind.Journal
        && run.State.GenerationOf(key.Node) == 0;

    private static Statement SettlePermits(string tenant, List<LockedRun> runs) => Statement.Call(
        "SELECT delphi.settle_permits($1, $2, $3, $4, $5, $6)",
        tenant,
        Column(runs, run => run.Id),
        Column(runs, run => run.State.Permit!.Key),
        Column(runs, run => run.State.Permit!.Limit),
        Column(runs, run => (short)QueueRow.LaneOf(run.State.Priority)),
        Column(runs, run => run.Transition.PermitChange == PermitChange.Request ? run.CreatedAt : (DateTime?)null));

    // In order, so that two transactions cannot deadlock over them.
    private Statement LockLimits(List<LockedRun> permits) => Statement.Call(
        "SELECT pg_advisory_xact_lock(key) FROM unnest($1) key",
        permits.Select(run => run.State.Permit!.Key ^ StorableText.ShortHash(run.Tenant)).Concat(_places?.Locks ?? []).Distinct().Order().ToArray());

    private Statement Write(SqlCall call, string time, Action<DateTime, Guid[]> onWritten)
    {
        var (refused, calls) = AdvanceOneRun(call) is { } advance ? (advance, []) : CallForEachTable(call);
        var columns = string.Join(", ", calls.OfType<string>().Prepend($"{Now}, {Refused}"));
        var condition = transaction.FailsIfRefused ? $"delphi.require_as_assumed({Now}, {Refused})" : $"{Now} IS NOT NULL";
        return Statement.Query(
            $"SELECT {columns} FROM {time} {Now}, {refused ?? "CAST('{}' AS uuid[])"} {Refused} WHERE {condition}",
            call.Values,
            row => onWritten(row.GetDateTime(0), row.GetFieldValue<Guid[]>(1)));
    }

    /// <summary>Null unless the transaction writes exactly one row of each table.</summary>
    private string? AdvanceOneRun(SqlCall call)
    {
        if (_changed is not [{ New: null, HasNewState: true, Transition: { History.Count: > 0, Payloads.Count: 1 } } run]
            || (_inserted.Count, _updated.Count + _deleted.Count) != (0, 1) || _attributes is not null)
        {
            return null;
        }

        var (key, value) = run.Transition.Payloads.Single();
        var (work, row) = _updated is [var change] ? (change.Work, change.Row) : (_deleted[0].Work, (QueueRow?)null);
        object?[] values =
        [
            run.Id, run.Tenant, run.State.Status.Spelling(), run.NewState, run.IsAssumed ? run.StoredState : null,
            transaction.Stamp, run.State.Sequence, HistoryRecord.ToJson(run.Transition.History),
            (short)key.Node, (short)key.Kind, key.Item, value,
            work, (short?)row?.Lane, row?.DueAt, row?.Needs, row?.Lease, row?.Deadline, row?.Interrupted,
        ];
        return call.Function("advance_run", values, Now);
    }

    private (string? Refused, string?[] Calls) CallForEachTable(SqlCall call)
    {
        var (updated, recorded) =
            (_changed.FindAll(run => run.New is null && run.HasNewState), _changed.FindAll(run => run.Transition.History.Count > 0));
        var refused = IfAny(updated, runs => call.Function("change_runs", ChangedRunColumns(runs), Now));
        string?[] calls =
        [
            IfAny(_changed.FindAll(run => run.New is not null), runs => call.Function("add_runs", NewRunColumns(runs), Now)),
            IfAny(_deleted, rows => call.Function("remove_queue_rows", [Column(rows, c => c.Run.Id), Column(rows, c => c.Work)], Refused)),
            IfAny(_updated, rows => call.Function("change_queue_rows", QueueColumns(rows), Refused)),
            IfAny(_inserted, rows => call.Function("add_queue_rows", [.. QueueColumns(rows), Column(rows, c => c.Run.Tenant)], Refused)),
            IfAny(recorded, runs => call.Function("add_history", HistoryColumns(runs), Refused, Now)),
            IfAny(
                [.. _changed.SelectMany(run => run.Transition.Payloads, (run, payload) => (run, payload.Key, payload.Value))],
                payloads => call.Function("set_payloads", PayloadColumns(payloads), Refused)),
            _attributes is null ? null : call.Function("set_attributes", AttributeTable.Columns(_attributes), Refused),
        ];
        return (refused, calls);
    }

    private object[] HistoryColumns(List<LockedRun> runs) =>
    [
        transaction.Stamp,
        Column(runs, run => run.Id),
        Column(runs, run => run.Tenant),
        Column(runs, run => run.State.Sequence),
        Column(runs, run => HistoryRecord.ToJson(run.Transition.History)),
    ];

    private void CompareQueueRows(LockedRun run)
    {
        var (before, after) = (run.Transition.RowsBefore, run.Transition.Rows());
        foreach (var (work, row) in after)
        {
            if (!before.TryGetValue(work, out var old))
            {
                _inserted.Add(new(run, work, row));
            }
            else if (old != row && row is { Lane: Lane.Parked, Needs: > 0 })
            {
                // A scan that saw the old row would follow an update, and keep the parked row locked. A grant would then pass it over.
                _deleted.Add(new(run, work, old));
                _inserted.Add(new(run, work, row));
            }
            else if (old != row)
            {
                _updated.Add(new(run, work, row));
            }
        }

        foreach (var (work, row) in before)
        {
            if (!after.ContainsKey(work))
            {
                _deleted.Add(new(run, work, row));
            }
        }
    }

    private readonly record struct QueueChange(LockedRun Run, int Work, QueueRow Row);
}
