using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Microsoft.Extensions.Hosting;

namespace Delphi.Hosting.Services;

/// <summary>Says, as the host starts, which of the workflows' types would not arrive whole. With strict values, it fails the start.</summary>
internal sealed class StoredTypesCheck(WorkflowCatalog catalog, PayloadSerializer serializer) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken)
    {
        foreach (var workflow in catalog.All)
        {
            serializer.Losses.CheckTypes(workflow.Name, StoredBy(workflow));
        }

        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static IEnumerable<(Type Type, string Subject)> StoredBy(LiveWorkflow workflow)
    {
        yield return (workflow.InputType, "The input");
        foreach (var (name, type) in workflow.Signals)
        {
            yield return (type, $"The signal '{name}'");
        }

        foreach (var (spec, code) in workflow.Nodes.Select(node => (node.Spec, node.Code)))
        {
            // Any other step gets its input straight from its mapping.
            if (spec.HasRollback || spec.Kind == NodeKind.FanOut || spec.Labels is not null)
            {
                yield return (code.Input, $"The input of '{spec.Name}'");
            }

            yield return (code.Output, spec.Kind is NodeKind.Result or NodeKind.Method ? "The result" : $"The output of '{spec.Name}'");
        }
    }
}
