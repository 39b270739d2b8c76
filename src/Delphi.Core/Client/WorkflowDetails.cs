using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>A workflow that this host can start.</summary>
public sealed class WorkflowDetails
{
    internal WorkflowDetails(LiveWorkflow workflow, PayloadSerializer serializer)
    {
        (Name, Version, Durability) = (workflow.Name, workflow.Settings.Version, workflow.Settings.Durability);
        InputSchema = PayloadSerializer.Parse(serializer.SchemaOf(workflow.InputType));
        Kind = workflow.Definition.IsMethod ? "method" : "graph";
        var messages = workflow.Signals.OrderBy(signal => signal.Key, StringComparer.Ordinal)
            .Select(signal => new MessageDetails(signal.Key, signal.Value, workflow.Replies.GetValueOrDefault(signal.Key), serializer))
            .ToLookup(message => message.ReplySchema is not null);
        (Signals, Requests) = ([.. messages[false]], [.. messages[true]]);
    }

    /// <summary>The workflow's name.</summary>
    public string Name { get; }

    /// <summary>Its highest version, which new runs get.</summary>
    public int Version { get; }

    /// <summary>What its starts over HTTP get.</summary>
    public Durability Durability { get; }

    /// <summary>The JSON schema of its input.</summary>
    public JsonElement InputSchema { get; }

    /// <summary>How it is written: <c>graph</c>, or <c>method</c> for an async method.</summary>
    public string Kind { get; }

    /// <summary>The signals that it declares, by name.</summary>
    public IReadOnlyList<MessageDetails> Signals { get; }

    /// <summary>The requests that it replies to, by name.</summary>
    public IReadOnlyList<MessageDetails> Requests { get; }
}
