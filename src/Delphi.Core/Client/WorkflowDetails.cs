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
    }

    /// <summary>The workflow's name.</summary>
    public string Name { get; }

    /// <summary>Its highest version, which new runs get.</summary>
    public int Version { get; }

    /// <summary>What its starts over HTTP get.</summary>
    public Durability Durability { get; }

    /// <summary>The JSON schema of its input.</summary>
    public JsonElement InputSchema { get; }
}
