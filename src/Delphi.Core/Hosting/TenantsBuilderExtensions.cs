using Delphi.Authoring.Workflows;
using Delphi.Features.Events;
using Delphi.Hosting;
using Delphi.Hosting.Modes;
using Delphi.Hosting.Services;
using Delphi.Runtime.Notifications;
using Delphi.Store.Runs;
using Delphi.Tenancy.Alarms;
using Delphi.Tenancy.Deploys;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Hints;
using Delphi.Tenancy.Registry;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Delphi;

/// <summary>Makes a host serve many tenants.</summary>
public static class TenantsBuilderExtensions
{
    /// <summary>
    /// Serves the tenants in a <see cref="TenantRegistry"/>. The database that <c>AddDelphi</c> was given becomes the platform's,
    /// and a tenant is drained only when it has work.
    /// </summary>
    /// <param name="delphi">The builder.</param>
    public static DelphiBuilder AddTenants(this DelphiBuilder delphi)
    {
        var services = delphi.Services;
        if (services.Any(service => service.ServiceType == typeof(TenantDirectory)))
        {
            return delphi;
        }

        services.Replace(ServiceDescriptor.Singleton<IHostingMode, ManyTenantsMode>());
        AddRegistry(services);
        AddDispatch(services);
        AddAlarms(services);
        services.AddEscapingLoggers();
        return delphi;
    }

    /// <summary>Serves the tenants that your own resolver knows. The platform database then holds only the wake index.</summary>
    /// <typeparam name="TResolver">The resolver, which is a singleton.</typeparam>
    /// <param name="delphi">The builder.</param>
    public static DelphiBuilder AddTenants<TResolver>(this DelphiBuilder delphi)
        where TResolver : class, ITenantResolver
    {
        delphi.AddTenants().Services.RemoveAll<TenantRegistry>().TryAddSingleton<TResolver>();
        delphi.Services.Replace(ServiceDescriptor.Singleton<ITenantResolver>(provider => provider.GetRequiredService<TResolver>()));
        return delphi;
    }

    private static void AddRegistry(IServiceCollection services)
    {
        services.AddSingleton(provider => provider.Settings().Tenants);
        services.AddSingleton<PlatformDatabase>();
        services.AddSingleton<SecretCipher>();
        services.AddSingleton<TenantLocator>();
        services.AddSingleton<TenantTable>();
        services.AddSingleton<ITenantResolver>(provider => provider.GetRequiredService<TenantTable>());
        services.AddWithClock<TenantDirectory>();
        services.AddSingleton(provider => new TenantRegistry(
            provider.GetRequiredService<TenantTable>(),
            provider.GetRequiredService<TenantLocator>(),
            provider.GetRequiredService<TenantDirectory>(),
            provider.GetRequiredService<IWorkAnnouncer>()));
    }

    private static void AddDispatch(IServiceCollection services)
    {
        services.AddSingleton(provider => provider.Settings().Dispatch);
        services.AddSingleton<IValidateOptions<DelphiOptions>, DispatchValidator>();
        services.PostConfigure<DelphiOptions>(options => options.Dispatch.NoticeNeeded = TimerTicks.NoticeFor(options.Timers.WakePeriod));
        services.AddSingleton<WakeIndex>();
        services.AddSingleton<IWakeMarker>(provider => provider.GetRequiredService<WakeIndex>());
        services.AddSingleton(provider => provider.Settings().Timers);
        services.AddSingleton<DrainSyncPolicy>();
        services.Replace(ServiceDescriptor.Singleton<ISyncPolicy>(provider => provider.GetRequiredService<DrainSyncPolicy>()));
        services.AddSingleton(provider =>
            new CodeVersion(provider.GetRequiredService<WorkflowCatalog>(), provider.GetRequiredService<TriggerTable>().Types));
        services.AddSingleton<DrainReportWriter>();
        services.AddSingleton<StandingReporter>();
        services.AddSingleton<Epochs>();
        services.AddSingleton<DrainReporter>();
        services.AddSingleton<TenantChangeWatcher>();
        services.AddSingleton<Drainer>();
        services.AddSingleton(provider => new Lazy<ILocalDrains>(provider.GetRequiredService<Drainer>));
        services.AddWithClock<HintSender>();
        services.AddSingleton<TenantEnrolment>();
        services.AddSingleton<TimerLog>();
        services.AddWithClock<BatchDrainer>();
        services.AddWithClock<SweepDispatcher>();
        services.AddSingleton<Sweeper>();
        services.AddSingleton<LookAhead>();
        services.AddWithClock<TimerTicks>();
        services.AddWithClock<HintListener>();
        services.AddHostedService<TimerService>();
        services.AddSingleton(ChooseChannel);
        services.AddSingleton<IWorkAnnouncer>(provider => provider.GetRequiredService<HintChannel>().Channel switch
        {
            { } channel => new ChannelAnnouncer(channel, EngineClock.Clock, provider.GetRequiredService<ILogger<ChannelAnnouncer>>()),
            _ when provider.Settings().Dispatch.Hints == HintTransport.None => new SilentAnnouncer(),
            _ => provider.GetRequiredService<HintSender>(),
        });

        // A redirect would carry a hint somewhere that the configuration does not name.
        services.AddHttpClient(HttpTarget.ClientName).RemoveAllLoggers()
            .ConfigurePrimaryHttpMessageHandler(() => new SocketsHttpHandler { AllowAutoRedirect = false });

        // Lazy, because a drain in this process itself sends hints.
        services.AddSingleton(provider => new Lazy<IDispatchTarget>(() => provider.Settings() is { Dispatch.Url: { } url } settings
            ? new HttpTarget(provider.GetRequiredService<IHttpClientFactory>(), url, settings.HintKey!, EngineClock.Clock)
            : new InProcessTarget(provider.GetRequiredService<Drainer>())));
    }

    // They do nothing unless the host has an IAlarmQueue.
    private static void AddAlarms(IServiceCollection services)
    {
        services.AddSingleton(provider => new AlarmPolicy(provider.Settings().Alarms, provider.Settings().Worker));
        services.AddSingleton<AlarmTable>();
        services.AddWithClock<AlarmSetter>();
        services.AddWithClock<AlarmHandler>();
    }

    private static HintChannel ChooseChannel(IServiceProvider provider) => new(provider.Settings().Dispatch.Hints switch
    {
        HintTransport.Postgres => new PostgresChannel(provider.GetRequiredService<PlatformDatabase>().Database, "delphi_hints"),
        HintTransport.Redis => provider.GetService<INotificationChannel>() ?? throw new InvalidOperationException(
            "Delphi:Dispatch:Hints is Redis, but this host has no Redis. Call AddRedis; Delphi.App does if ConnectionStrings:Redis is set."),
        _ => null,
    });
}
