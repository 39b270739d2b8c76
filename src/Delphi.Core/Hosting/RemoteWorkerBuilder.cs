using System.Text.Json;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Features.RemoteWorkers.WorkerSide;
using Delphi.Hosting;
using Delphi.Model.Payloads;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Delphi;

/// <summary>Adds a remote worker to a host.</summary>
public static class RemoteWorkerServiceCollectionExtensions
{
    /// <summary>Adds a worker that runs labelled steps for one tenant over HTTP, with no access to its database.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configure">Changes settings, after the configuration has been read.</param>
    public static RemoteWorkerBuilder AddDelphiWorker(this IServiceCollection services, Action<RemoteWorkerOptions>? configure = null)
    {
        if (services.Any(service => service.ServiceType == typeof(WorkflowCatalog)))
        {
            throw new InvalidOperationException("This host already has Delphi or a remote worker. Give each remote worker a host of its own.");
        }

        services.AddLogging().AddOptions<RemoteWorkerOptions>().ValidateOnStart().Configure<IServiceProvider>((options, provider) =>
        {
            var section = provider.GetService<IConfiguration>()?.GetSection(RemoteWorkerOptions.Section);
            section?.Bind(options, bind => bind.ErrorOnUnknownConfiguration = true);
            configure?.Invoke(options);
        });
        services.AddSingleton<IValidateOptions<RemoteWorkerOptions>, OptionsValidator>();
        services.AddSingleton(provider => provider.GetRequiredService<IOptions<RemoteWorkerOptions>>().Value);
        services.AddSingleton(provider =>
        {
            var options = provider.GetRequiredService<RemoteWorkerOptions>();
            return new PayloadSerializer(options.Json, options.Limits, logger: provider.GetRequiredService<ILogger<PayloadSerializer>>());
        });
        services.AddSingleton<WorkflowCatalog>().AddSingleton<Interceptors>().AddWithClock<WorkerConnection>().AddWithClock<RemoteTaskRunner>();
        services.AddHostedService(EngineClock.CreateWithClock<RemoteWorker>);

        // A redirect would carry a step's output somewhere that the configuration does not name.
        services.AddHttpClient(WorkerConnection.ClientName).RemoveAllLoggers()
            .ConfigurePrimaryHttpMessageHandler(() => new SocketsHttpHandler { AllowAutoRedirect = false });
        return new(services.AddEscapingLoggers());
    }
}

/// <summary>Adds workflows to a remote worker.</summary>
public sealed class RemoteWorkerBuilder
{
    private readonly DelphiBuilder _workflows;

    internal RemoteWorkerBuilder(IServiceCollection services) => _workflows = new(services);

    /// <summary>Lets the worker run a workflow's labelled steps. Only those steps' dependencies need be registered.</summary>
    /// <typeparam name="TWorkflow">The workflow, which the server has too.</typeparam>
    public RemoteWorkerBuilder AddWorkflow<TWorkflow>()
        where TWorkflow : Workflow
    {
        _workflows.AddWorkflow<TWorkflow>();
        return this;
    }

    /// <summary>Lets the worker run the labelled steps of a workflow that has already been made.</summary>
    /// <param name="workflow">The workflow.</param>
    public RemoteWorkerBuilder AddWorkflow(Workflow workflow)
    {
        _workflows.AddWorkflow(workflow);
        return this;
    }

    /// <inheritdoc cref="DelphiBuilder.AddInterceptor"/>
    public RemoteWorkerBuilder AddInterceptor<TInterceptor>()
        where TInterceptor : class, IStepInterceptor
    {
        _workflows.AddInterceptor<TInterceptor>();
        return this;
    }

    /// <summary>Changes how inputs and outputs become JSON. It must agree with the server.</summary>
    /// <param name="configure">The change.</param>
    public RemoteWorkerBuilder ConfigureJson(Action<JsonSerializerOptions> configure)
    {
        _workflows.Services.Configure<RemoteWorkerOptions>(options => configure(options.Json));
        return this;
    }
}
