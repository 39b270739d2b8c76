using System.Text.Json.Serialization;
using Delphi.Model.Definitions;

namespace Delphi.Model.State;

/// <summary>What an async method has asked for. It is to the method's work what a node is to a graph's.</summary>
/// <param name="Key">Its <see cref="CallKeys">key</see>.</param>
/// <param name="Options">Its kind and options, whatever their name. Null for a step with the default ones, which keeps the run's row small.</param>
internal sealed record Call(string Key, NodeSpec? Options = null)
{
    /// <summary>What null stands for in stored runs, so it must never change.</summary>
    public static readonly NodeSpec PlainStep = new() { Name = "", Kind = NodeKind.Step, After = [], Retries = 3 };

    [JsonIgnore]
    public NodeSpec Spec => Options ?? PlainStep;

    /// <summary>When it was stored.</summary>
    public DateTime At { get; init; }

    /// <summary>The number of the journal entry that the method had last been given when it made the call.</summary>
    public int MadeAt { get; init; }

    /// <summary>How many calls of its name its scope had already made at that position.</summary>
    public int Ordinal { get; init; }

    /// <summary>The key, without its scope, of the call that the same branch of the method made before it.</summary>
    public string? Follows { get; init; }

    /// <summary>A hash of the input of a step class or a child, the length of a sleep, or the prompt of a question.</summary>
    public int Input { get; init; }

    /// <summary>Part of its idempotency key. A retry raises it for a call that was rolled back.</summary>
    public int Generation { get; init; }

    /// <summary>New code made it in a place that the run had already passed.</summary>
    public bool IsInserted { get; init; }

    /// <summary>For a rollback, the number of the entry that it undoes.</summary>
    public int Undoes { get; init; }
}
