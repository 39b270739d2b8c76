using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Model.Transitions.Rerunning;

/// <summary>
/// A loop's passes are simply counted, and their keys follow the count. But an inner loop that starts over may make more or fewer passes
/// than it did, which would move every later key to another pass. So from then on its passes are looked up.
/// </summary>
internal static class InnerLoops
{
    /// <summary>The nodes that close a loop within another.</summary>
    public static IEnumerable<int> Ends(Definition definition) =>
        Enumerable.Range(0, definition.Nodes.Length).Where(node => definition.Nodes[node].Kind == NodeKind.LoopEnd && DepthOf(definition, node) > 0);

    /// <summary>Sends the loop that <paramref name="end"/> closes round, and gives the change in the pass number of each of its nodes.</summary>
    public static Dictionary<int, int> Repeat(Definition definition, Dictionary<int, PassNumbers>? numbers, int end)
    {
        var changes = Flow.BodyOfLoop(definition, end).ToDictionary(node => node, _ => 1);

        // A loop ends after those within it, so the innermost has the last word.
        foreach (var inner in numbers?.Keys.Where(changes.ContainsKey).OrderDescending().ToList() ?? [])
        {
            var change = numbers![inner].Advance(DepthOf(definition, end));
            foreach (var node in Flow.BodyOfLoop(definition, inner))
            {
                changes[node] = change;
            }
        }

        return changes;
    }

    private static int DepthOf(Definition definition, int end) =>
        definition.Nodes.Skip(end + 1).Count(other => other.Kind == NodeKind.LoopEnd && other.LoopStart < end);
}
