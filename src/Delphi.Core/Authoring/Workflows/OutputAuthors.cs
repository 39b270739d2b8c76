using Delphi.Model.Definitions;
using Delphi.Model.Payloads;

namespace Delphi.Authoring.Workflows;

/// <summary>Tells the outputs that the app's own code writes from those that pass on an answer or a signal, which may come from outside.</summary>
internal static class OutputAuthors
{
    /// <summary>A run's output, marked if it is the app's own. What a fan-out gathers, a worker sends or release 1 stored has no mark.</summary>
    public static string MarkedAsResult(this WorkflowCatalog catalog, Definition definition, string output) =>
        catalog.WritesOutputOf(definition, definition.Result) ? AppMark.Add(output) : output;

    public static bool WritesOutputOf(this WorkflowCatalog catalog, Definition definition, int node)
    {
        // A child's output is its own result's, and a workflow may be its own child.
        for (var depth = 0; depth <= catalog.All.Count; depth++)
        {
            var spec = definition.Nodes[node];
            if (spec is { Kind: not NodeKind.Child, StartsChildren: false })
            {
                return spec.Kind is not (NodeKind.Human or NodeKind.Signal or NodeKind.FirstSignal);
            }

            if (catalog.Serving(definition)?.Find(spec.Name)?.Code.ChildWorkflow is not { } child)
            {
                break;
            }

            definition = catalog.Get(child).Definition;
            node = definition.Result;
        }

        return false;
    }
}
