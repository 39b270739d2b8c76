using System.Collections;
using System.Text;
using static System.FormattableString;

namespace Delphi.AspNetCore.Dashboard.Run;

/// <summary>Places a graph's steps in columns from left to right, and routes its edges between them.</summary>
internal sealed class GraphLayout
{
    public const int BoxWidth = 176;
    public const int BoxHeight = 54;

    private const int ColumnGap = 44;
    private const int RowGap = 20;
    private const int Margin = 24;

    // An edge is given a lane of its own through the columns that it passes, up to this many.
    private const int LongestLane = 12;

    private readonly List<List<Place>> _columns = [];

    /// <param name="nodes">Each after all that it waits for.</param>
    public GraphLayout(IReadOnlyList<GraphNode> nodes)
    {
        var index = nodes.Index().ToDictionary(node => node.Item.Name, node => node.Index);
        var before = WithoutImplied([.. nodes.Select(node => node.After.Where(index.ContainsKey).Select(name => index[name]).Distinct().ToArray())]);
        var boxes = new Place[nodes.Count];
        List<(int From, int To, List<Place> Route)> routes = [];
        for (var node = 0; node < nodes.Count; node++)
        {
            var column = before[node].Select(from => boxes[from].Column + 1).DefaultIfEmpty(0).Max();
            boxes[node] = Add(column, BoxHeight);
            foreach (var from in before[node])
            {
                var passed = column - boxes[from].Column - 1;
                var lane = Enumerable.Range(boxes[from].Column + 1, passed > LongestLane ? 0 : passed).Select(through => Add(through, height: 8));
                List<Place> route = [boxes[from], .. lane, boxes[node]];
                foreach (var (left, right) in route.Zip(route.Skip(1)))
                {
                    right.Before.Add(left);
                }

                routes.Add((from, node, route));
            }
        }

        _columns.ForEach(Arrange);
        var places = _columns.SelectMany(column => column).ToList();
        var shift = Margin - places.Select(place => place.Top).DefaultIfEmpty(0).Min();
        places.ForEach(place => place.Top += shift);

        Boxes = [.. nodes.Select((node, at) => (node, boxes[at].Left, boxes[at].Top))];
        Edges = [.. routes.Select(edge => (nodes[edge.From], nodes[edge.To], Draw(edge.Route)))];
        Loops = [.. nodes.Index().Where(end => end.Item.LoopsTo is not null)
            .Select(end => DrawLoop(boxes[end.Index], boxes[index[end.Item.LoopsTo!]]))];
        Width = (2 * Margin) + (_columns.Count * (BoxWidth + ColumnGap)) - ColumnGap;
        Height = places.Select(place => place.Top + place.Height).DefaultIfEmpty(0).Max() + Margin;
    }

    public (GraphNode Node, int Left, int Top)[] Boxes { get; }

    public (GraphNode From, GraphNode To, string Path)[] Edges { get; }

    /// <summary>The paths from each loop's end back to its beginning.</summary>
    public string[] Loops { get; }

    public int Width { get; }

    public int Height { get; }

    // An edge from a to c says nothing new where there is a way from a to c through b.
    private static int[][] WithoutImplied(int[][] before)
    {
        var ancestors = new BitArray[before.Length];
        for (var node = 0; node < before.Length; node++)
        {
            var indirect = before[node].Aggregate(new BitArray(before.Length), (all, from) => all.Or(ancestors[from]));
            before[node] = Array.FindAll(before[node], from => !indirect[from]);
            Array.ForEach(before[node], from => indirect[from] = true);
            ancestors[node] = indirect;
        }

        return before;
    }

    // Each wants to be level with what leads to it. They are stacked in that order, and the stack is then centred on those wishes.
    private static void Arrange(List<Place> column)
    {
        var wishes = column.Select(place => (Place: place, Middle: (int)place.Before.Select(from => from.Middle).DefaultIfEmpty(0).Average()))
            .OrderBy(wish => wish.Middle).ToList();
        var free = int.MinValue;
        foreach (var (place, middle) in wishes)
        {
            place.Top = Math.Max(free, middle - (place.Height / 2));
            free = place.Top + place.Height + RowGap;
        }

        var drift = (int)wishes.Average(wish => wish.Place.Middle - wish.Middle);
        column.ForEach(place => place.Top -= drift);
    }

    private static string Draw(List<Place> route)
    {
        var path = new StringBuilder(Invariant($"M{route[0].Left + BoxWidth} {route[0].Middle}"));
        foreach (var (from, to) in route.Zip(route.Skip(1)))
        {
            var bend = (from.Left + BoxWidth + to.Left) / 2;
            path.Append(Invariant($"H{from.Left + BoxWidth}C{bend} {from.Middle} {bend} {to.Middle} {to.Left - 7} {to.Middle}h5"));
        }

        return path.ToString();
    }

    // In the gap under the two boxes, where it passes behind no box of their columns.
    private static string DrawLoop(Place end, Place start)
    {
        var (from, to, under) = (end.Left + (BoxWidth / 2), start.Left + (BoxWidth / 2), Math.Max(end.Top, start.Top) + BoxHeight + RowGap - 4);
        return Invariant($"M{from} {end.Top + BoxHeight}V{under - 6}q0 6-6 6H{to + 6}q-6 0-6-6V{start.Top + BoxHeight + 2}");
    }

    private Place Add(int column, int height)
    {
        while (_columns.Count <= column)
        {
            _columns.Add([]);
        }

        _columns[column].Add(new(column, height));
        return _columns[column][^1];
    }

    private sealed class Place(int column, int height)
    {
        public int Column => column;

        public int Height => height;

        public int Left => Margin + (column * (BoxWidth + ColumnGap));

        public int Top { get; set; }

        public int Middle => Top + (height / 2);

        public List<Place> Before { get; } = [];
    }
}
