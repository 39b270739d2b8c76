using Delphi.Features.RemoteWorkers.AppSide;
using Delphi.Runtime.Notifications;
using Delphi.Runtime.Telemetry;
using Delphi.Runtime.Workers;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.Hosting;

/// <summary>Gives each of Delphi's log categories an <see cref="EscapingLogger{TCategory}"/>, and leaves the app's own alone.</summary>
internal static class LogCategories
{
    private static readonly Type[] NotServices = [typeof(Worker), typeof(TaskPolling), typeof(ChannelAnnouncer), typeof(ChannelListener)];

    /// <summary>Call it after adding services: each of Delphi's own that is there by then is a category.</summary>
    public static IServiceCollection AddEscapingLoggers(this IServiceCollection services)
    {
        var added = services.Where(service => !service.IsKeyedService).ToList();
        var categories = added.Select(ClassOf).Where(IsDelphisOwn).Union(NotServices);
        var loggers = categories.Select(type => typeof(ILogger<>).MakeGenericType(type));
        foreach (var logger in loggers.Except(added.Select(service => service.ServiceType)))
        {
            services.AddSingleton(logger, provider => Activator.CreateInstance(
                typeof(EscapingLogger<>).MakeGenericType(logger.GenericTypeArguments), provider.GetRequiredService<ILoggerFactory>())!);
        }

        return services;
    }

    // The class behind a service, as far as its registration shows it.
    private static Type ClassOf(ServiceDescriptor service) =>
        service.ImplementationType ?? service.ImplementationFactory?.GetType().GenericTypeArguments.LastOrDefault() ?? service.ServiceType;

    // By assembly, since an app's own namespace may begin as Delphi's do.
    private static bool IsDelphisOwn(Type type) =>
        type is { IsVisible: false, IsInterface: false, IsGenericType: false }
        && type.Assembly.GetName().Name is "Delphi.Core" or "Delphi.Redis";
}
