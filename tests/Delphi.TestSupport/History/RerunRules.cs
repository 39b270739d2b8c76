using Delphi.Model.Definitions;

namespace Delphi.TestSupport.History;

/// <summary>Says which steps a retry, a fork or a loop's next pass runs again, without using the engine's own reckoning.</summary>
internal static class RerunRules
{
    /// <param name="definition">The workflow.</param>
    /// <param name="from">The steps that are asked to run again.</param>
    /// <param name="undone">The steps that were rolled back.</param>
    /// <param name="isBypassed">Whether a branch has skipped a step.</param>
    public static HashSet<int> RunAgain(Definition definition, IEnumerable<int> from, IReadOnlyCollection<int> undone, Func<int, bool> isBypassed)
    {
        var nodes = definition.Nodes;
        HashSet<int> stale = [.. from, .. undone];
        for (var known = 0; known != stale.Count;)
        {
            known = stale.Count;
            foreach (var (index, node) in nodes.Index())
            {
                if (node.IsInGraph && node.After.Any(stale.Contains))
                {
                    stale.Add(index);
                }

                if (node.Kind == NodeKind.LoopEnd && Enumerable.Range(node.LoopStart + 1, index - node.LoopStart).Any(member =>
                    undone.Contains(member) || nodes[member].After.Any(outer => outer < node.LoopStart && stale.Contains(outer))))
                {
                    stale.Add(node.LoopStart);
                }
            }
        }

        return [.. stale.Where(node => !isBypassed(node) || stale.Any(head => head < node && node < nodes[head].BranchEnd && !isBypassed(head)))];
    }
}
