using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Alarms;

/// <summary>The record of the alarms that have been sent, through which processes rely on each other's.</summary>
internal sealed class AlarmTable(PlatformDatabase platform)
{
    /// <summary>Gives the time, and the alarm that rings first of those that will not be over after a span.</summary>
    /// <remarks>Writers wait for it while they hold connections, so it may not queue behind them.</remarks>
    public async Task<(DateTime Now, Alarm? First)> ReadAsync(string queue, TimeSpan after, RetryDeadline deadline) =>
        (await platform.Database.QueryAsync(
            """
            SELECT delphi.platform_now(), a.* FROM (SELECT) one LEFT JOIN (
              SELECT rings_at, stays_until FROM delphi.alarms WHERE queue = $1 AND stays_until > delphi.platform_now() + $2
              ORDER BY rings_at LIMIT 1) a ON true
            """,
            [queue, after],
            row => (row.GetDateTime(0), row.IsDBNull(1) ? (Alarm?)null : new Alarm(row.GetDateTime(1), row.GetDateTime(2))),
            deadline,
            ConnectionPurpose.Critical))[0];

    public Task AddAsync(string queue, Alarm alarm, RetryDeadline deadline) => platform.Database.QueryAsync(
        "INSERT INTO delphi.alarms (queue, stays_until, rings_at) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
        [queue, alarm.StaysUntil, alarm.RingsAt],
        _ => 0,
        deadline,
        ConnectionPurpose.Critical);

    /// <summary>Removes the alarms that have been over for some time, and counts them.</summary>
    public async Task<int> RemoveAsync(string queue, TimeSpan overFor, CancellationToken cancellation) => (await platform.Database.QueryAsync(
        """
        DELETE FROM delphi.alarms WHERE queue = $1 AND stays_until IN (
          SELECT stays_until FROM delphi.alarms WHERE queue = $1 AND stays_until <= delphi.platform_now() - $2 FOR UPDATE SKIP LOCKED)
        RETURNING true
        """,
        [queue, overFor],
        _ => 0,
        cancellation)).Count;
}
