using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.Features.Events;

/// <summary>What an event does.</summary>
internal abstract record Effect
{
    public sealed record Start(NewRun Run) : Effect;

    /// <summary>A signal, or else an answer, for the step or signal <paramref name="Name"/>.</summary>
    public sealed record Deliver(string Workflow, RunTarget Target, string Name, string Json, bool IsAnswer) : Effect;
}

/// <param name="Type">The events' type.</param>
/// <param name="Payload">What their payloads are read as.</param>
/// <param name="Apply">Gives null for an event that the filter leaves out.</param>
/// <param name="Problem">Says why the trigger cannot work in its workflow, if it cannot.</param>
internal sealed record Trigger(
    string Type, Type Payload, Func<object, LiveWorkflow, PayloadSerializer, Effect?> Apply, Func<LiveWorkflow, string?>? Problem);

/// <summary>The triggers of the highest version of each workflow, by the type of event.</summary>
internal sealed class TriggerTable
{
    private readonly PayloadSerializer _serializer;
    private readonly ILookup<string, (Trigger Trigger, LiveWorkflow Workflow)> _byType;

    public TriggerTable(WorkflowCatalog catalog, PayloadSerializer serializer)
    {
        _serializer = serializer;
        _byType = catalog.Latest.OrderBy(workflow => workflow.Name, StringComparer.Ordinal)
            .SelectMany(workflow => workflow.Settings.Declarations.OfType<Trigger>(), (workflow, trigger) => (trigger, workflow))
            .ToLookup(each => each.trigger.Type);
        Types = [.. _byType.Select(group => group.Key)];
        foreach (var (trigger, workflow) in _byType.SelectMany(group => group))
        {
            serializer.Limits.CheckKey($"The type of an event of '{workflow.Name}'", trigger.Type);
            if (trigger.Problem?.Invoke(workflow) is { } problem)
            {
                throw new WorkflowDefinitionException($"The workflow '{workflow.Name}' has a trigger on '{trigger.Type}', but {problem}.");
            }
        }
    }

    public string[] Types { get; }

    public IEnumerable<Type> PayloadsOf(string type) => _byType[type].Select(each => each.Trigger.Payload).Distinct();

    /// <summary>Refuses a payload that some trigger could not read.</summary>
    public void Check(string type, string payload)
    {
        foreach (var payloadType in PayloadsOf(type))
        {
            Read(type, payload, payloadType);
        }
    }

    /// <summary>Runs the user's filters and mappings.</summary>
    public List<Effect> EffectsOf(string type, string payload) =>
    [
        .. _byType[type].Select(each => each.Trigger.Apply(Read(type, payload, each.Trigger.Payload), each.Workflow, _serializer)).OfType<Effect>(),
    ];

    private object Read(string type, string payload, Type payloadType) =>
        _serializer.ReadStoredValid(payload, payloadType, $"The payload of '{type}'");
}
