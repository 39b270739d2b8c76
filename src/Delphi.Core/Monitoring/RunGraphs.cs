using Delphi.Model.State;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Reads the shape of a run, for drawing it.</summary>
public static class RunGraphs
{
    /// <summary>Reads the graph that the run is frozen to, with its callbacks and signal handlers. It needs none of the workflow's code.</summary>
    /// <param name="run">The run.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<GraphNode>> GetGraphAsync(this RunHandle run, CancellationToken cancellationToken = default)
    {
        var store = (await run.TenantAsync(cancellationToken)).Store;
        return await store.Database.RepeatAsync<GraphNode[]>(
            async connection =>
            {
                (long Definition, RunState State)? found = null;
                var query = Statement.Query(
                    "SELECT definition, state FROM delphi.runs WHERE id = $1 AND tenant = $2",
                    [run.Id, store.Tenant],
                    row => found = (row.GetInt64(0), RunState.Parse(row.GetString(1))));
                await Statement.RunAsync(connection, [query], cancellationToken);
                var (id, state) = found ?? throw DelphiNotFoundException.Run(run.Id);
                var definition = await store.Definitions.GetAsync(id, connection);
                return [.. Enumerable.Range(0, definition.Nodes.Length).Select(node => new GraphNode(definition, state, node))];
            },
            store.Database.ClientDeadline(cancellationToken));
    }
}
