using Delphi.Authoring.Workflows;
using Delphi.Client;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Shows who waits under a tenant's limits, throttles, debounces and singletons.</summary>
public static class LimitListing
{
    // The index of permits is for keys that are not null. Newer servers drop that test from a query, since it always holds, so this implies it.
    private const string AnyKey = "key >= -9223372036854775808";

    // A permit is a place under a workflow's own concurrency limit. Its run's state has only a hash of the key.
    private static readonly string Sql = $"""
        SELECT * FROM (
          ({LinesOf("delphi.places", "line", "granted IS NOT NULL", "work, position::integer", "NULL")})
          UNION ALL
          ({LinesOf("delphi.permits", "key", AnyKey, "-1, 0", "r.input", asked: "requested_at")})) lines
        ORDER BY waiting DESC, holding DESC, line LIMIT $2
        """;

    /// <summary>Reads each key that has a place taken or awaited, the longest line first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="limit">The most to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<LimitDetails>> ListLimitsAsync(
        this DelphiClient client, int limit = 100, CancellationToken cancellationToken = default)
    {
        var most = Paging.CheckLimit(limit);
        var store = (await client.TenantAsync(cancellationToken)).Store;
        return await store.Database.RepeatAsync(
            async connection =>
            {
                var (lines, limits) = (new List<Line>(), new List<LimitDetails>());
                var read = Statement.Query(Sql, [store.Tenant, most], row => lines.Add(Line.Read(row)));
                await Statement.RunAsync(connection, [read, store.Definitions.SensitiveFields.Refresh()], cancellationToken);
                foreach (var line in lines)
                {
                    limits.Add(Describe(client, store, line, await store.Definitions.GetAsync(line.Definition, connection)));
                }

                return limits;
            },
            store.Database.ClientDeadline(cancellationToken));
    }

    private static string LinesOf(string table, string line, string inIndex, string work, string input, string asked = "asked_at")
    {
        var inLine = $"FROM {table} WHERE tenant = $1 AND {line} = l.line AND {inIndex}";
        return $"""
            SELECT l.*,
              ARRAY(SELECT run_id {inLine} AND granted ORDER BY lane, {asked}, run_id LIMIT 10) AS holders,
              ARRAY(SELECT run_id {inLine} AND NOT granted ORDER BY lane, {asked}, run_id LIMIT 10) AS next,
              one.work, one.position, r.definition, r.state, {input}::text AS input
            FROM (
              SELECT {line} AS line, count(*) FILTER (WHERE granted)::integer AS holding, count(*) FILTER (WHERE NOT granted)::integer AS waiting,
                min({asked}) FILTER (WHERE NOT granted) AS since
              FROM {table} WHERE tenant = $1 AND {inIndex} GROUP BY {line} ORDER BY waiting DESC, holding DESC, line LIMIT $2) l,
              LATERAL (SELECT run_id, {work} {inLine} ORDER BY granted, lane, {asked} LIMIT 1) one (run_id, work, position),
              LATERAL (SELECT * FROM delphi.runs WHERE id = one.run_id OFFSET 0) r
            """;
    }

    private static LimitDetails Describe(DelphiClient client, TenantStore store, Line line, Definition definition)
    {
        var limit = line.Input is { } input
            ? new FlowLimit(LimitKind.Workflow, definition.Workflow, line.State.Permit!.Limit).WithKey(KeyOf(client, definition, input))
            : line.State.Work.Find(work => work.Id == line.Work)!.Limits![line.Position];

        // A key is computed by the user's code, so nothing says which field it came from.
        var fields = store.Definitions.SensitiveFields;
        var mayBeSensitive = !(definition.IsMethod ? fields.Anywhere : fields.In(definition, IUpstream.RunInput)).HidesNothing;
        return new()
        {
            Kind = limit.Kind,
            Name = limit.Name!,
            Key = client.Redacts && mayBeSensitive && limit.Key is not null ? Redaction.Mask : limit.Key,
            Rule = limit.Reason,
            Limit = limit.Places,
            Holding = line.Holding,
            Waiting = line.Waiting,
            WaitingSince = line.Since,
            HoldingRunIds = [.. line.Holders.Distinct()],
            NextRunIds = [.. line.Next.Distinct()],
        };
    }

    private static string? KeyOf(DelphiClient client, Definition definition, string input)
    {
        try
        {
            return client.Catalog.Serving(definition) is { Settings.ConcurrencyKey: { } key } workflow ? key(workflow.ReadValidInput(input)) : null;
        }
        catch (Exception)
        {
            // The code has changed since the run was started. The line is still worth showing.
            return null;
        }
    }

    /// <summary>A line's counts, with one run that stands in it.</summary>
    private sealed record Line(
        int Holding, int Waiting, DateTime? Since, Guid[] Holders, Guid[] Next, int Work, int Position, long Definition, RunState State,
        string? Input)
    {
        public static Line Read(Row row) => new(
            row.GetInt32(1), row.GetInt32(2), row.GetFieldValue<DateTime?>(3), row.GetFieldValue<Guid[]>(4), row.GetFieldValue<Guid[]>(5),
            row.GetInt32(6), row.GetInt32(7), row.GetInt64(8), RunState.Parse(row.GetString(9)), row.GetOrNull<string>(10));
    }
}
