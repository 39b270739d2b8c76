using Delphi.Model.State;
using Delphi.Model.Transitions.Waiting;
using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>The SQL for the signals that <see cref="LongInboxes"/> keeps out of a run's state.</summary>
internal static class InboxTable
{
    /// <summary>Must come before a long inbox is written, or the trigger that looks after release 1 puts all of it back in the state.</summary>
    public static Statement Declare { get; } = Statement.Call("SELECT set_config('delphi.knows_long_inboxes', 'yes', true)");

    public static Statement Refill(Guid run, RunState state, InboxRefill refill) => Statement.Query(
        "SELECT item FROM delphi.payloads WHERE run_id = $1 AND node = $2 AND kind = $3 AND item > $4 ORDER BY item LIMIT $5",
        [run, (short)refill.After.Node, (short)refill.After.Kind, refill.After.Item, refill.Count],
        row => LongInboxes.Refill(state, refill.Name, (int)row.GetInt64(0)));
}
