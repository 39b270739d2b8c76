using Delphi.Authoring.Workflows;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace Delphi.Hosting.Services;

/// <summary>Fails the host's start if a workflow is defined wrongly or one of its steps could not be created.</summary>
internal sealed class StartupCheck(WorkflowCatalog catalog, IOptions<DelphiOptions> options, IServiceProviderIsService? services = null)
    : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken)
    {
        // A client runs no steps, so it need not have what they depend on.
        if (!options.Value.ClientOnly && services is not null)
        {
            foreach (var workflow in catalog.All)
            {
                StepDependencies.Check(workflow, services, labelled: false);
            }
        }

        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
