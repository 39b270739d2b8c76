using Delphi.Client.Runs;
using Delphi.Model.Payloads;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>All that shares a trace id, each list oldest first.</summary>
public sealed class TraceDetails
{
    internal TraceDetails(string traceId, List<RunSummary> runs, List<EventDetails> events, List<ActionDetails> actions)
    {
        (TraceId, Truncated) = (traceId, Math.Max(runs.Count, Math.Max(events.Count, actions.Count)) > Lineage.MaxOfEach);
        (Runs, Events, Actions) = ([.. runs.Take(Lineage.MaxOfEach)], [.. events.Take(Lineage.MaxOfEach)], [.. actions.Take(Lineage.MaxOfEach)]);
    }

    /// <summary>The W3C trace id.</summary>
    public string TraceId { get; }

    /// <summary>The runs.</summary>
    public IReadOnlyList<RunSummary> Runs { get; }

    /// <summary>The events.</summary>
    public IReadOnlyList<EventDetails> Events { get; }

    /// <summary>The external actions.</summary>
    public IReadOnlyList<ActionDetails> Actions { get; }

    /// <summary>Whether a list was cut off after 10,000 items.</summary>
    public bool Truncated { get; }
}

/// <summary>Reads traces.</summary>
public static class Lineage
{
    internal const int MaxOfEach = 10_000;

    /// <summary>Reads the tenant's runs, events and actions that share a trace id.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="traceId">32 hexadecimal digits.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiNotFoundException">The tenant has nothing in that trace.</exception>
    public static async Task<TraceDetails> GetTraceAsync(this DelphiClient client, string traceId, CancellationToken cancellationToken = default)
    {
        object[] values = Guid.TryParse(traceId, out var id)
            ? [id, MaxOfEach + 1]
            : throw new DelphiValidationException($"'{StorableText.Clean(traceId, 100)}' is not a trace id, which has 32 hexadecimal digits.");

        // An action with a key may have been called in one trace and used in others.
        const string HasAction =
            "id = ANY (ARRAY(SELECT action_id FROM delphi.action_audit WHERE trace = $2 UNION ALL SELECT id FROM delphi.actions WHERE trace = $2))";
        const string HasRun = "id = ANY (ARRAY(SELECT id FROM delphi.runs WHERE trace = $2) || $2) AND coalesce(trace, id) = $2";
        var runs = await ReadAsync($"SELECT {SummaryRow.Columns} FROM delphi.runs r", HasRun, row => new RunSummary(SummaryRow.Read(row)));
        var events = await ReadAsync(EventDetails.SelectBrief, "trace = $2", row => new EventDetails(row));
        var actions = await ReadAsync(ActionDetails.SelectBrief, HasAction, row => new ActionDetails(row));
        return runs.Count + events.Count + actions.Count > 0
            ? new(id.ToString("N"), runs, events, actions)
            : throw new DelphiNotFoundException($"There is no trace {id:N}.");

        Task<List<T>> ReadAsync<T>(string select, string condition, Func<Row, T> map) =>
            client.QueryAsync($"{select} WHERE tenant || '' = $1 AND {condition} ORDER BY created_at, id LIMIT $3", values, map, cancellationToken);
    }
}
