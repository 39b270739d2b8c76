using System.Text.Json;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi;

/// <summary>A step's place in its run's graph, and where it stands.</summary>
public sealed class GraphNode
{
    internal GraphNode(Definition definition, RunState state, int index)
    {
        var node = definition.Nodes[index];
        (Name, Kind, Status) = (node.Name, JsonNamingPolicy.SnakeCaseLower.ConvertName(node.Kind.ToString()), state.Steps[index]);
        (After, Signals, Labels) = (Array.ConvertAll(node.After, NameOf), node.Signals ?? [], node.Labels ?? []);
        (Retries, Transactional, HasRollback) = (node.Retries, node.Transactional, node.HasRollback);
        RolledBack = state.Saga?.Undone.Contains(index) == true;
        TakesRunInput = node.PassedFrom == NodeSpec.RunInput;
        InputFrom = node.PassedFrom is >= 0 and var from ? NameOf(from) : null;
        LoopsTo = node.Kind == NodeKind.LoopEnd ? NameOf(node.LoopStart) : null;
        IsCallback = node.IsCallback;
        var fanOut = state.FanOuts?.GetValueOrDefault(index);
        (Items, ItemsDone) = (fanOut?.Total, fanOut?.Done);

        string NameOf(int other) => definition.Nodes[other].Name;
    }

    /// <summary>The step's name.</summary>
    public string Name { get; }

    /// <summary>What it does, such as <c>step</c>, <c>human</c>, <c>branch</c> or <c>fan_out</c>. An async method is one <c>method</c>.</summary>
    public string Kind { get; }

    /// <summary>Where it stands.</summary>
    public StepStatus Status { get; }

    /// <summary>The steps that must finish first. All come earlier in the list.</summary>
    public IReadOnlyList<string> After { get; }

    /// <summary>Whether its input is the run's, unchanged.</summary>
    public bool TakesRunInput { get; }

    /// <summary>The step whose output is its input, unchanged. An input that a mapping computes is not stored.</summary>
    public string? InputFrom { get; }

    /// <summary>At the end of a loop, the step at which the next pass begins.</summary>
    public string? LoopsTo { get; }

    /// <summary>The signals that it takes.</summary>
    public IReadOnlyList<string> Signals { get; }

    /// <summary>The labels that a remote worker must have to run it.</summary>
    public IReadOnlyList<string> Labels { get; }

    /// <summary>How often it may be tried again.</summary>
    public int Retries { get; }

    /// <summary>Whether its writes commit with its completion.</summary>
    public bool Transactional { get; }

    /// <summary>Whether it can be undone.</summary>
    public bool HasRollback { get; }

    /// <summary>Whether it has been undone.</summary>
    public bool RolledBack { get; }

    /// <summary>The number of items of a fan-out that has begun and not completed.</summary>
    public int? Items { get; }

    /// <summary>How many of those have ended.</summary>
    public int? ItemsDone { get; }

    internal bool IsCallback { get; }
}
