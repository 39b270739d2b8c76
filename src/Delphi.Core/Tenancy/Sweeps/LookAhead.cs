using Delphi.Store.Timing;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Sweeps;

/// <summary>Dispatches tenants a little before they are due. Their drains wait out the rest, so that the journey makes nothing late.</summary>
internal sealed class LookAhead(PlatformDatabase platform, SweepDispatcher dispatcher, DispatchOptions options)
{
    // To dispatch so many takes longer than it does for the next sweep to come, and that reads in pages.
    private const int MaxAtOnce = 50_000;

    // By then it is put off for the longest time, and is left to the timers so that it does not keep the app awake.
    private const string IsNotLongFailing = "failures < 8";

    private static readonly string[] Columns = ["wake_at", "cron_at", "timeouts_at"];

    // A mark makes a tenant due now, which is usually before the span, so its hint is seldom doubled.
    private static readonly string Look = $"""
        SELECT now, horizon,
          ARRAY({EachColumn(" UNION ", column => $"""
              SELECT tenant FROM delphi.wake_index WHERE {column} > coalesce($2::timestamptz, greatest($3::timestamptz, now))
                AND {column} <= horizon AND failures = 0 AND NOT suspended ORDER BY {column} LIMIT {MaxAtOnce}
              """)}),
          least({EachColumn(", ", column => First(column, $"IS NOT NULL AND {IsNotLongFailing}"))}),
          least({EachColumn(", ", column => First(column, "> horizon AND failures = 0"))}),
          ({First("wake_at", $"> horizon AND {IsNotLongFailing}")})
        FROM (SELECT delphi.platform_now() AS now, delphi.platform_now() + $1 AS horizon) times
        """;

    private static readonly TimeSpan LongestAdvance = TimeSpan.FromSeconds(4);

    private readonly Lock _lock = new();
    private DateTime? _dispatchedUntil;

    /// <summary>How long before its time a tenant is dispatched. It is well within the linger, or its drain would leave again.</summary>
    public TimeSpan Advance => Durations.Min(options.Linger / 2, LongestAdvance);

    /// <param name="previous">The caller's last look. Without one, what is due already is left to a sweep that begins after this.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<Outlook> LookAsync(Outlook? previous, CancellationToken cancellation)
    {
        DateTime? done;
        lock (_lock)
        {
            done = _dispatchedUntil;
        }

        var seen = (await platform.Database.QueryAsync(
            Look,
            [Advance, previous is null ? null : done, done],
            row => (Now: row.GetDateTime(0), Horizon: row.GetDateTime(1), Tenants: row.GetFieldValue<string[]>(2),
                First: row.GetFieldValue<DateTime?>(3), Next: row.GetFieldValue<DateTime?>(4), Postponed: row.GetFieldValue<DateTime?>(5)),
            cancellation))[0];
        lock (_lock)
        {
            _dispatchedUntil = seen.Horizon;
        }

        var dispatching = dispatcher.DispatchAsync([.. seen.Tenants], isUrgent: true, cancellation);
        return new(
            seen.Now,
            seen.First <= seen.Horizon,
            seen.Next - seen.Now,
            seen.Postponed - seen.Now,
            previous is { Dispatching.IsCompleted: false } ? Task.WhenAll(previous.Dispatching, dispatching) : dispatching);
    }

    private static string EachColumn(string separator, Func<string, string> query) =>
        string.Join(separator, Columns.Select(column => $"({query(column)})"));

    private static string First(string column, string condition) =>
        $"SELECT {column} FROM delphi.wake_index WHERE {column} {condition} AND NOT suspended ORDER BY {column} LIMIT 1";
}
