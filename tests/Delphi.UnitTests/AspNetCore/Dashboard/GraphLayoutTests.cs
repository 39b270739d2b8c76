using Delphi.AspNetCore.Dashboard.Run;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.UnitTests.AspNetCore.Dashboard;

public sealed class GraphLayoutTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    [InlineData(1000)]
    public void Any_graph_is_drawn_from_left_to_right_with_no_box_on_another(int size)
    {
        var random = new Random(size);
        var definition = new Definition("flow", 1, [.. Enumerable.Range(0, size).Select(NodeAt)], size - 1);
        var state = new RunState { Steps = new StepStatus[size], Attempts = new int[size], Work = [] };

        var layout = new GraphLayout([.. Enumerable.Range(0, size).Select(node => new GraphNode(definition, state, node))]);

        var lefts = layout.Boxes.ToDictionary(box => box.Node.Name, box => box.Left);
        Assert.All(layout.Boxes, box =>
        {
            Assert.InRange(box.Top, 0, layout.Height - GraphLayout.BoxHeight);
            Assert.InRange(box.Left, 0, layout.Width - GraphLayout.BoxWidth);
            Assert.All(box.Node.After, before => Assert.True(lefts[before] + GraphLayout.BoxWidth < box.Left));
            Assert.Single(layout.Boxes, other => other.Left == box.Left && Math.Abs(other.Top - box.Top) < GraphLayout.BoxHeight);
        });

        NodeSpec NodeAt(int node) =>
            new() { Name = $"s{node}", Kind = NodeKind.Step, After = [.. Enumerable.Range(0, node).Where(_ => random.Next(node) < 2)] };
    }
}
