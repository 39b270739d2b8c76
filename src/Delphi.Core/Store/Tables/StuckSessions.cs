using Delphi.Store.Sql;
using Delphi.Store.Timing;

namespace Delphi.Store.Tables;

/// <summary>
/// Frees the locks of a process that froze half-way through sending a transition or reading its results. Postgres counts such a
/// session as active, so none of its timeouts ends it.
/// </summary>
internal static class StuckSessions
{
    /// <summary>How long a transition may keep Postgres waiting for its client.</summary>
    public static TimeSpan Limit(TimeSpan lease) => Durations.Max(lease, TimeSpan.FromSeconds(2));

    /// <summary>Has a transaction ended if its client freezes, as opening a transition does. This outlasts a later savepoint's rollback.</summary>
    public static Statement Watch(TimeSpan lease) => Statement.Call(
        $"SELECT set_config('idle_in_transaction_session_timeout', $1::text, true), pg_advisory_xact_lock_shared({AdvisoryLocks.Transition}, 0)",
        (int)Limit(lease).TotalMilliseconds);

    public static Statement End(TimeSpan lease, Action? onEnded = null) =>
        Statement.Query("SELECT delphi.end_stuck_sessions($1)", [Limit(lease)], _ => onEnded?.Invoke());
}
