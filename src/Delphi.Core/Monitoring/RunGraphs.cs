namespace Delphi;

/// <summary>Reads the shape of a run, for drawing it.</summary>
public static class RunGraphs
{
    /// <summary>Reads the graph that the run is frozen to, with its callbacks and signal handlers. It needs none of the workflow's code.</summary>
    /// <param name="run">The run.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<GraphNode>> GetGraphAsync(this RunHandle run, CancellationToken cancellationToken = default)
    {
        var (definition, state) = await (await run.TenantAsync(cancellationToken)).Reader.GetDefinitionAndStateAsync(run.Id, cancellationToken);
        return [.. Enumerable.Range(0, definition.Nodes.Length).Select(node => new GraphNode(definition, state, node))];
    }
}
