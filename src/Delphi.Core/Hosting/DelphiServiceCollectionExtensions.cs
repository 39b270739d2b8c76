using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Client;
using Delphi.Client.Runs;
using Delphi.Client.Starts;
using Delphi.Features.Access;
using Delphi.Features.Actions;
using Delphi.Features.Events;
using Delphi.Features.RemoteWorkers.AppSide;
using Delphi.Features.Retention;
using Delphi.Features.Schedules;
using Delphi.Features.Search;
using Delphi.Hosting;
using Delphi.Hosting.Modes;
using Delphi.Hosting.Services;
using Delphi.Model.Payloads;
using Delphi.Monitoring.Health;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Attempts.Methods;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Maintenance;
using Delphi.Runtime.Telemetry;
using Delphi.Runtime.Workers;
using Delphi.Store.Connections;
using Delphi.Tenancy.Deploys;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Npgsql;

namespace Delphi;

/// <summary>Adds Delphi to a host.</summary>
public static class DelphiServiceCollectionExtensions
{
    /// <summary>Adds Delphi and a background worker. The schema is created at first use.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="connectionString">Npgsql's form, or a <c>postgres://</c> URL.</param>
    public static DelphiBuilder AddDelphi(this IServiceCollection services, string connectionString)
    {
        var database = new PostgresDatabase(connectionString);
        return services.AddDelphi(_ => database);
    }

    /// <summary>Adds Delphi and a background worker that share your connection pool.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="dataSource">Your data source, which stays yours to dispose.</param>
    public static DelphiBuilder AddDelphi(this IServiceCollection services, NpgsqlDataSource dataSource)
    {
        var database = new PostgresDatabase(dataSource);
        return services.AddDelphi(_ => database);
    }

    /// <summary>Adds Delphi and a background worker, on a database that is known only once the host is built.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="database">Finds the database.</param>
    public static DelphiBuilder AddDelphi(this IServiceCollection services, Func<IServiceProvider, PostgresDatabase> database)
    {
        if (services.Any(service => service.ServiceType == typeof(WorkflowCatalog)))
        {
            throw new InvalidOperationException(
                "AddDelphi has been called twice, or beside AddDelphiWorker. A host has one engine; use AddTenants for several databases.");
        }

        services.AddSingleton(provider => new HomeDatabase(database(provider)));
        AddSettings(services);
        AddEngine(services);
        AddMaintenance(services);
        services.AddHostedService<StartupCheck>().AddHostedService<StoredTypesCheck>();
        services.AddSingleton<IHostingMode, SingleTenantMode>();
        services.AddHostedService<EngineService>();

        // Added later, so stopped earlier: the runs that it writes are then announced with the engine's last.
        services.AddHostedService<BufferService>();
        return new(services.AddEscapingLoggers());
    }

    private static void AddSettings(IServiceCollection services)
    {
        services.AddLogging();
        services.AddOptions<DelphiOptions>().ValidateOnStart().Configure<IServiceProvider>((options, provider) =>
        {
            var section = provider.GetService<IConfiguration>()?.GetSection(DelphiOptions.Section);
            var linger = options.Dispatch.ChosenLinger;
            section?.Bind(options, binder => binder.ErrorOnUnknownConfiguration = true);

            // The binder writes back every default, which would then pass for a choice.
            options.Dispatch.ChosenLinger = section?["Dispatch:Linger"] is null ? linger : options.Dispatch.ChosenLinger;
        });
        services.AddSingleton<IValidateOptions<DelphiOptions>, OptionsValidator>();
        services.AddSingleton(provider => provider.Settings().Worker);
        services.AddSingleton(provider => provider.Settings().Database);
        services.AddSingleton(provider => provider.Settings().Buffer);
        services.AddSingleton(provider => provider.Settings().Events);
        services.AddSingleton(provider => new HttpSlots(provider.Settings().Http));
        services.AddSingleton(provider => new RateLimits(provider.Settings().RateLimits));
        services.AddSingleton(provider => new PayloadSerializer(
            provider.Settings().Json,
            provider.Settings().Limits,
            provider.Settings().StrictValues ? $"{DelphiOptions.Section}:{nameof(DelphiOptions.StrictValues)}" : null,
            provider.GetRequiredService<ILogger<PayloadSerializer>>()));
    }

    private static void AddEngine(IServiceCollection services)
    {
        services.AddSingleton<WorkflowCatalog>();
        services.AddWithClock<Databases>();
        services.AddSingleton<IndexBuilder>();
        services.AddMetrics().AddSingleton<EngineMetrics>();
        services.AddSingleton<CodeBinder>();
        services.AddSingleton<Quarantine>();
        services.AddSingleton<NodeRunner>().AddSingleton<ChildStarts>().AddSingleton<Interceptors>();
        services.AddWithClock<KnownStrands>().AddSingleton<MethodCache>().AddSingleton<MethodLoader>().AddSingleton<MethodRunner>();
        services.AddSingleton(provider => ActivatorUtilities.CreateInstance<AttemptRunner>(provider, provider.GetRequiredService<ILogger<Worker>>()));
        services.AddSingleton<WorkerFactory>();
        services.AddSingleton<TaskInputs>();
        services.AddWithClock<StartBuffer>();
        services.AddSingleton<MethodOperations>();
        services.AddSingleton<TenantFactory>();
        services.AddSingleton(provider => provider.GetRequiredService<IHostingMode>().Tenants);
        services.AddSingleton(provider => new Lazy<ITenantDirectory>(provider.GetRequiredService<ITenantDirectory>));
        services.AddSingleton(provider => new DelphiClient(provider, EngineClock.Clock));
        services.AddSingleton(typeof(IWorkflowClient<>), typeof(TypedClient<>));
    }

    private static void AddMaintenance(IServiceCollection services)
    {
        services.AddSingleton<Firings>();
        services.AddSingleton<DeclaredSchedules>();
        services.AddSingleton<IDeclarations>(provider => provider.GetRequiredService<DeclaredSchedules>());
        services.AddSingleton<ScheduleEditor>();
        services.AddSingleton<ISyncPolicy, WorkerSyncPolicy>();
        services.AddSingleton<IMaintenanceTask, Scheduler>();
        services.AddSingleton<TriggerTable>();
        services.AddSingleton<EventProcessor>();
        services.AddSingleton<IMaintenanceTask, EventRetries>();
        services.AddSingleton<IMaintenanceTask, VacuumWatch>();
        services.AddSingleton<IMaintenanceTask>(EngineClock.CreateWithClock<QueueMetrics>);
        services.AddSingleton<IMaintenanceTask, SensitiveFieldSaver>();
        services.AddSingleton<IMaintenanceTask, SearchIndex>();
        services.AddSingleton(provider => new Purger(provider.Settings().Retention));
        services.AddSingleton<IMaintenanceTask>(provider => provider.GetRequiredService<Purger>());
    }

    internal static DelphiOptions Settings(this IServiceProvider provider) => provider.GetRequiredService<IOptions<DelphiOptions>>().Value;
}
