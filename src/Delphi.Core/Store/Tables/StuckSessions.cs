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

    public static Statement End(TimeSpan lease, Action? onEnded = null) =>
        Statement.Query("SELECT delphi.end_stuck_sessions($1)", [Limit(lease)], _ => onEnded?.Invoke());
}
