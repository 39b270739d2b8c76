using System.Collections.Concurrent;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Microsoft.Extensions.Logging;

namespace Delphi.Authoring.Methods;

/// <summary>All that a method is given besides its journal.</summary>
/// <param name="Code">Its workflow.</param>
/// <param name="Tenant">The run's tenant.</param>
/// <param name="RunId">The run.</param>
/// <param name="Input">The run's input.</param>
/// <param name="HasParent">Whether another run wrote that input.</param>
/// <param name="BeganAt">When the method began.</param>
/// <param name="ScheduledFor">The firing that the run stands for.</param>
internal sealed record MethodSetup(
    MethodCode Code, string Tenant, Guid RunId, string Input, bool HasParent, DateTime BeganAt, DateTime? ScheduledFor);

/// <summary>An async workflow as this process has it, with what all its runs share.</summary>
internal sealed class MethodCode(LiveWorkflow workflow, WorkflowCatalog catalog, PayloadSerializer serializer, ILogger logger)
{
    private readonly ConcurrentDictionary<Type, bool> _storable = new();

    public LiveWorkflow Workflow => workflow;

    public WorkflowCatalog Catalog => catalog;

    public PayloadSerializer Serializer => serializer;

    public ILogger Logger => logger;

    /// <summary>Whether its <see cref="FirstTurn"/> is likely to be one that a start can take.</summary>
    public bool BeginsWithSteps { get; set; }

    /// <summary>Refuses a step before it runs if its output could not be read back.</summary>
    public void CheckOutput(string name, Type output)
    {
        if (!_storable.ContainsKey(output))
        {
            var held = Nullable.GetUnderlyingType(output) ?? output;
            if (held.GetMethod(nameof(Task.GetAwaiter), Type.EmptyTypes) is not null)
            {
                throw new WorkflowDefinitionException(
                    $"'{name}' would store a {held.Name} without awaiting it. Write the step as async () => await ...");
            }

            GraphBuilder.CheckOutput(new() { Name = name, Kind = NodeKind.Step, After = [] }, output, serializer);
            _storable[output] = true;
        }
    }
}
