namespace Delphi;

/// <summary>A stream that has been written to or closed.</summary>
public sealed class StreamDetails
{
    internal StreamDetails(string name, long count, bool closed) => (Name, Count, Closed) = (name, count, closed);

    /// <summary>The stream's name.</summary>
    public string Name { get; }

    /// <summary>How many items it has.</summary>
    public long Count { get; }

    /// <summary>Whether it has been closed by a call, as opposed to by the end of its run.</summary>
    public bool Closed { get; }
}

/// <summary>Lists a run's streams.</summary>
public static class StreamListing
{
    /// <summary>Reads the run's streams in order of name.</summary>
    /// <param name="run">The run.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<StreamDetails>> ListStreamsAsync(this RunHandle run, CancellationToken cancellationToken = default)
    {
        await run.TenantAsync(cancellationToken);

        // Hops from each stream's last row to the next one's. The outer join tells a run with no streams from no run.
        var rows = await run.Client.QueryAsync(
            """
            WITH RECURSIVE last AS (
              (SELECT name_hash, name, position, value IS NULL AS closed FROM delphi.stream_items WHERE run_id = $2
                ORDER BY name_hash DESC, position DESC LIMIT 1)
              UNION ALL
              SELECT next.* FROM last, LATERAL (
                SELECT name_hash, name, position, value IS NULL FROM delphi.stream_items WHERE run_id = $2 AND name_hash < last.name_hash
                ORDER BY name_hash DESC, position DESC LIMIT 1) next)
            SELECT name, position + (NOT closed)::integer, closed FROM delphi.runs r LEFT JOIN last ON true
            WHERE r.tenant = $1 AND r.id = $2 ORDER BY name
            """,
            [run.Id],
            row => row.IsDBNull(0) ? null : new StreamDetails(row.GetString(0), row.GetInt64(1), row.GetBoolean(2)),
            cancellationToken);
        return rows.Count == 0 ? throw DelphiNotFoundException.Run(run.Id) : [.. rows.OfType<StreamDetails>()];
    }
}
