using Delphi.Features.Actions;
using Delphi.Model.State;
using Delphi.Store.Tables;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Sums up a tenant from the indexes that the engine has anyway, so that no transition pays for it.</summary>
public static class Overviews
{
    internal const int MaxRuns = 250_000;
    internal const int MaxInBand = 50_000;
    internal const int MaxNeedingAttention = 1000;

    private const int MaxPeriods = 200;

    private static readonly int[] BandSeconds = [0, 1, 10, 60, 600, 3600];
    private static readonly short[] DueLanes = [.. Enum.GetValues<Lane>().Except([Lane.Timeouts, Lane.Parked]).Select(lane => (short)lane)];

    /// <summary>Reads the tenant's throughput, failures and queue, what waits for a person, and when each timer last ran.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="period">How long each period is, from a second to 31 days; an hour by default.</param>
    /// <param name="periods">How many periods to go back, up to 200.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<TenantOverview> GetOverviewAsync(
        this DelphiClient client, TimeSpan? period = null, int periods = 24, CancellationToken cancellationToken = default)
    {
        var length = period ?? TimeSpan.FromHours(1);
        if (length < TimeSpan.FromSeconds(1) || length > TimeSpan.FromDays(31) || periods is < 1 or > MaxPeriods)
        {
            throw new DelphiValidationException(
                $"An overview has 1 to {MaxPeriods} periods, each from a second to 31 days long, not {periods} of {length}.");
        }

        var (now, present, oldest, stranded) = (await client.QueryAsync(
            """
            SELECT delphi.now(), date_bin($2, delphi.now(), timestamptz '2000-01-01 00:00Z'),
              (SELECT min((SELECT min(due_at) FROM delphi.queue WHERE tenant = $1 AND lane = l AND due_at <= delphi.now())) FROM unnest($3) l),
              (SELECT count(*) FROM (SELECT DISTINCT run_id FROM delphi.stranded_runs($1, NULL) LIMIT $4) r)
            """,
            [length, DueLanes, MaxNeedingAttention],
            row => (row.GetDateTime(0), row.GetDateTime(1), row.GetFieldValue<DateTime?>(2), row.GetInt32(3)),
            cancellationToken))[0];
        var (counted, workflows) = await CountRunsAsync(client, present, length, periods, cancellationToken);
        return new()
        {
            At = now,
            Periods = counted,
            Workflows = workflows,
            Queue = await ReadQueueAsync(client, now, cancellationToken),
            OldestDueAt = oldest,
            StrandedRuns = stranded,
            Attention = await ReadAttentionAsync(client, cancellationToken),
            Timers = client.Services.GetService<TimerLog>() is { } timers ? await timers.ReadAsync(cancellationToken) : [],
        };
    }

    internal static async Task<Attention> ReadAttentionAsync(DelphiClient client, CancellationToken cancellation) => (await client.QueryAsync(
        $"""
        SELECT
          (SELECT count(*) FROM (SELECT FROM delphi.waiting_runs($1) LIMIT $2) r),
          (SELECT count(*) FROM (SELECT FROM delphi.events WHERE tenant = $1 AND status = 'DEAD' ORDER BY created_at LIMIT $2) e),
          (SELECT count(*) FROM (
            SELECT FROM unnest(ARRAY['RUNNING', 'UNKNOWN']) s, LATERAL (
              SELECT FROM delphi.actions a WHERE tenant = $1 AND status = s AND {LockedAction.PresentStatus} = 'UNKNOWN' OFFSET 0) in_doubt
            LIMIT $2) a)
        """,
        [MaxNeedingAttention],
        row => new Attention(row.GetInt32(0), row.GetInt32(1), row.GetInt32(2)),
        cancellation))[0];

    // OFFSET 0 keeps the periods as the outer loop, so that it is the oldest which the limit cuts off.
    private static async Task<(PeriodCounts[], SortedDictionary<string, RunCounts>)> CountRunsAsync(
        DelphiClient client, DateTime present, TimeSpan length, int periods, CancellationToken cancellation)
    {
        var starts = Enumerable.Range(0, periods).Select(back => present - (length * back)).ToArray();
        var cells = await client.QueryAsync(
            $"""
            SELECT back - 1, workflow, status, count(*) FROM (
              SELECT back, workflow, status FROM unnest($2, $3) WITH ORDINALITY p (begins, ends, back), LATERAL (
                SELECT workflow, status FROM unnest({DefinitionStore.WorkflowNames}) w, unnest($4) s, LATERAL (
                  SELECT workflow, status FROM delphi.runs
                  WHERE tenant = $1 AND workflow = w AND status = s AND created_at >= begins AND created_at < ends OFFSET 0) cell
                OFFSET 0) r
              LIMIT $5) newest
            GROUP BY back, workflow, status
            """,
            [starts, Array.ConvertAll(starts, start => start + length), Statuses.RunNames, MaxRuns],
            row => (Back: row.GetInt32(0), Workflow: row.GetString(1), Status: Statuses.ParseRun(row.GetString(2)), Count: row.GetInt32(3)),
            cancellation);

        var cutOff = cells.Sum(cell => cell.Count) == MaxRuns ? cells.Max(cell => cell.Back) : periods;
        var counted = starts.Select((start, back) => new PeriodCounts(start, truncated: back >= cutOff)).ToArray();
        SortedDictionary<string, RunCounts> workflows = new(StringComparer.Ordinal);
        foreach (var (back, workflow, status, count) in cells)
        {
            counted[back].Add(status, count);
            workflows.TryAdd(workflow, new());
            workflows[workflow].Add(status, count);
        }

        Array.Reverse(counted);
        return (counted, workflows);
    }

    private static Task<List<QueueBand>> ReadQueueAsync(DelphiClient client, DateTime now, CancellationToken cancellation) => client.QueryAsync(
        """
        SELECT waited, (SELECT count(*) FROM (
          SELECT FROM unnest($2) l, LATERAL (
            SELECT FROM delphi.queue WHERE tenant = $1 AND lane = l AND due_at <= $3 - waited * interval '1 second'
              AND due_at > coalesce($3 - under * interval '1 second', '-infinity') OFFSET 0) in_lane
          LIMIT $6) q)
        FROM unnest($4, $5) b (waited, under) ORDER BY waited
        """,
        [DueLanes, now, BandSeconds, BandSeconds[1..], MaxInBand],
        row => new QueueBand(row.GetInt32(0), row.GetInt32(1)),
        cancellation);
}
