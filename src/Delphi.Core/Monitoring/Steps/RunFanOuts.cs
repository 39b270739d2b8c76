using System.Globalization;
using Delphi.Monitoring.Lists;
using Delphi.Monitoring.Steps;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Sums up a run's fan-outs from its history.</summary>
public static class RunFanOuts
{
    private const int SlowestShown = 5;
    private const int FailingShown = 20;

    // A long method may have no fan-out, and is then spared the parsing of its history.
    private static readonly string Sql = $"""
        SELECT {StepNames.IsMethod}, s.step, s.item, s.sequence, s.fanned_out, s.ending,
          extract(epoch FROM coalesce(s.ended_at, delphi.now()) - s.began_at)::float8, s.retries, s.error, s.child
        FROM delphi.runs r LEFT JOIN LATERAL ({StepSpans.In($"""
            SELECT * FROM delphi.history WHERE run_id = r.id AND (NOT {StepNames.IsMethod} OR strpos(entries, ']:') + strpos(entries, '"run_') > 0)
            """)}) s ON true
        WHERE r.tenant = $1 AND r.id = $2 ORDER BY s.sequence, s.item
        """;

    /// <summary>Reads the progress of each fan-out that the run has begun, with its slowest and its failing items.</summary>
    /// <param name="run">The run.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<FanOutDetails>> GetFanOutsAsync(this RunHandle run, CancellationToken cancellationToken = default)
    {
        await run.TenantAsync(cancellationToken);
        var rows = await run.Client.QueryAsync(Sql, [run.Id], row => row.IsDBNull(1) ? null : Span.Read(row), cancellationToken);
        return rows.Count == 0
            ? throw DelphiNotFoundException.Run(run.Id)
            : [.. rows.OfType<Span>().GroupBy(span => span.FanOut).Select(Summarise).OfType<FanOutDetails>()];
    }

    private static FanOutDetails? Summarise(IGrouping<string, Span> spans)
    {
        // A loop or a retry may make the list anew. Items begin in order, so an older one stands only if the new have passed it by.
        var spread = spans.LastOrDefault(span => span.Total is not null);
        var isDone = spans.LastOrDefault(span => !span.IsItem)?.Item.Status == StepStatus.Completed;
        var reached = isDone ? spread?.Total : spans.Where(span => span.Sequence > spread?.Sequence).Max(span => span.Index);
        var items = spans.Where(span => span.IsItem && (spread is null || span.Sequence > spread.Sequence || span.Index < reached))
            .Select(span => span.Item).Reverse().DistinctBy(item => item.Name).Reverse().ToList();
        return spread is null && items.Count == 0 ? null : new()
        {
            Step = spans.Key,
            Total = spread?.Total,
            Completed = items.Count(item => item.Status is StepStatus.Completed or StepStatus.Skipped),
            Failed = items.Count(item => item.Status == StepStatus.Failed),
            Active = items.Count(item => item.Status == StepStatus.Running),
            Slowest = [.. items.OrderByDescending(item => item.Seconds).Take(SlowestShown)],
            Failing = [.. items.Where(item => item is { Status: StepStatus.Failed or StepStatus.Running, Error: not null }).Take(FailingShown)],
        };
    }

    private sealed record Span(string FanOut, bool IsItem, int? Index, int Sequence, int? Total, FanOutItem Item)
    {
        public static Span Read(Row row)
        {
            var (step, index) = (row.GetString(1), row.GetFieldValue<int?>(2));
            var scope = row.GetBoolean(0) ? step.IndexOf('[', StringComparison.Ordinal) : -1;
            var total = row.GetOrNull<string>(4) is { } detail ? int.Parse(detail.Split(' ')[0], CultureInfo.InvariantCulture) : (int?)null;
            return new(scope < 0 ? step : step[..scope], scope >= 0 || index is not null, index, row.GetInt32(3), total, new()
            {
                Name = index is null ? step : FormattableString.Invariant($"{step}[{index}]"),
                Status = row.GetOrNull<string>(5) is { } ending
                    ? Enum.Parse<StepStatus>(ending["step_".Length..], ignoreCase: true)
                    : StepStatus.Running,
                Seconds = row.GetFieldValue<double>(6),
                Retries = row.GetInt32(7),
                Error = row.GetOrNull<string>(8),
                ChildRunId = row.GetOrNull<string>(9) is { } child ? Guid.Parse(child) : null,
            });
        }
    }
}
