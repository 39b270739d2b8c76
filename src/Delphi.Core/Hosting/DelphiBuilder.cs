using System.Text.Json;
using Delphi.Store.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Npgsql;

namespace Delphi;

/// <summary>Adds workflows and features to a host that has Delphi.</summary>
public sealed class DelphiBuilder
{
    internal DelphiBuilder(IServiceCollection services) => Services = services;

    /// <summary>The host's services.</summary>
    public IServiceCollection Services { get; }

    /// <summary>Registers a workflow. Its definition is checked when the host starts.</summary>
    /// <typeparam name="TWorkflow">The workflow. Its constructor may take singleton services.</typeparam>
    public DelphiBuilder AddWorkflow<TWorkflow>()
        where TWorkflow : Workflow
    {
        Services.TryAddEnumerable(ServiceDescriptor.Singleton<Workflow, TWorkflow>());
        return this;
    }

    /// <summary>Registers a workflow that has already been made.</summary>
    /// <param name="workflow">The workflow.</param>
    public DelphiBuilder AddWorkflow(Workflow workflow)
    {
        Services.AddSingleton(workflow);
        return this;
    }

    /// <summary>Runs an interceptor around every attempt in this process. The first to be added is the outermost.</summary>
    /// <typeparam name="TInterceptor">The interceptor. It is made in each attempt's scope, and so shares scoped services with the step.</typeparam>
    public DelphiBuilder AddInterceptor<TInterceptor>()
        where TInterceptor : class, IStepInterceptor
    {
        Services.TryAddEnumerable(ServiceDescriptor.Scoped<IStepInterceptor, TInterceptor>());
        return this;
    }

    /// <summary>Changes settings, after the configuration has been read.</summary>
    /// <param name="configure">The change.</param>
    public DelphiBuilder Configure(Action<DelphiOptions> configure)
    {
        Services.Configure(configure);
        return this;
    }

    /// <summary>Changes how inputs and outputs become JSON, such as by adding a converter.</summary>
    /// <param name="configure">The change. Runs in flight must still be readable afterwards.</param>
    public DelphiBuilder ConfigureJson(Action<JsonSerializerOptions> configure) => Configure(options => configure(options.Json));

    /// <summary>Changes each data source that Delphi makes from a connection string, such as by mapping a type or supplying passwords.</summary>
    /// <param name="configure">The change.</param>
    public DelphiBuilder ConfigureDataSources(Action<NpgsqlDataSourceBuilder> configure)
    {
        Services.AddSingleton(new DataSourceSetup(configure, MayUseTypes: true));
        return this;
    }

    /// <summary>Makes this process start and operate runs but execute none.</summary>
    public DelphiBuilder ClientOnly() => Configure(options => options.ClientOnly = true);
}
