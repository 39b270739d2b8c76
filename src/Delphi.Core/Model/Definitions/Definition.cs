using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Model.Payloads;

namespace Delphi.Model.Definitions;

/// <summary>A workflow's shape and policies, without its code. A run keeps the one it started with.</summary>
internal sealed class Definition
{
    private readonly Dictionary<string, int> _indexByName;

    public Definition(string workflow, int version, NodeSpec[] nodes, int result, string[]? sensitive = null)
        : this(new Snapshot(workflow, version, nodes, result, sensitive), json: null)
    {
    }

    private Definition(Snapshot snapshot, string? json)
    {
        (Workflow, Version, Nodes, Result, var sensitive) = snapshot;
        Sensitive = sensitive ?? [];
        Json = json ?? JsonSerializer.Serialize(snapshot, SnapshotJson.Default.Snapshot);
        Id = StorableText.ShortHash(Json);
        _indexByName = Nodes.Index().ToDictionary(node => node.Item.Name, node => node.Index);
        var edges = Nodes.Index().SelectMany(node => node.Item.After.Select(before => (before, node.Index)));
        var successors = edges.ToLookup(edge => edge.before, edge => edge.Index);
        Successors = [.. Nodes.Select((_, index) => successors[index].ToArray())];
        HasLabels = Array.Exists(Nodes, node => node.Labels is not null);
        HasLimits = Array.Exists(Nodes, node => node.Limits is not null);
        IsPastRelease1 = Array.Exists(Nodes, node => node.IsPastRelease1);
        Handlers = [.. Enumerable.Range(0, Nodes.Length).Where(index => Nodes[index].Kind == NodeKind.SignalHandler)];
    }

    /// <summary>A hash of <see cref="Json"/>, so every process arrives at the same id without asking.</summary>
    public long Id { get; }

    public string Json { get; }

    public string Workflow { get; }

    public int Version { get; }

    public NodeSpec[] Nodes { get; }

    /// <summary>The node whose output is the run's.</summary>
    public int Result { get; }

    /// <summary>The names of sensitive fields, kept here so that a process without the code hides them too.</summary>
    public string[] Sensitive { get; }

    public int[][] Successors { get; }

    public int[] Handlers { get; }

    public bool HasLabels { get; }

    public bool HasLimits { get; }

    /// <inheritdoc cref="NodeSpec.IsPastRelease1"/>
    public bool IsPastRelease1 { get; }

    public bool IsMethod => Nodes[0].Kind == NodeKind.Method;

    public static Definition Parse(string json) => new(JsonSerializer.Deserialize(json, SnapshotJson.Default.Snapshot)!, json);

    public int? IndexOf(string name) => _indexByName.TryGetValue(name, out var index) ? index : null;

    /// <summary>The given nodes and all that depend on them, however indirectly.</summary>
    public HashSet<int> WithDescendants(IEnumerable<int> nodes) => Reach(nodes, node => Successors[node]);

    public HashSet<int> AncestorsOf(int node) => Reach(Nodes[node].After, other => Nodes[other].After);

    private static HashSet<int> Reach(IEnumerable<int> from, Func<int, int[]> next)
    {
        HashSet<int> reached = [];
        Stack<int> pending = new(from);
        while (pending.TryPop(out var node))
        {
            if (reached.Add(node))
            {
                Array.ForEach(next(node), pending.Push);
            }
        }

        return reached;
    }
}

internal sealed record Snapshot(string Workflow, int Version, NodeSpec[] Nodes, int Result, string[]? Sensitive);

// Unknown members are refused, so that an older process leaves a newer definition alone instead of misreading it.
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow)]
[JsonSerializable(typeof(Snapshot))]
internal sealed partial class SnapshotJson : JsonSerializerContext;
