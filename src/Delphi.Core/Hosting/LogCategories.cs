using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>Gives each of Delphi's log categories an <see cref="EscapingLogger{TCategory}"/>, and leaves the app's own alone.</summary>
internal static class LogCategories
{
    private static readonly Type[] NotServices = [typeof(Worker), typeof(TaskPolling), typeof(ChannelAnnouncer), typeof(ChannelListener)];

    /// <summary>Call it after adding services: each of Delphi's own that is there by then is a category.</summary>
    public static IServiceCollection AddEscapingLoggers(this IServiceCollection services)
    {
        var added = services.Where(service => !service.IsKeyedService).ToList();
        var categories = added.Select(service => service.ImplementationType ?? service.ServiceType)
            .Where(type => type is { Namespace: nameof(Delphi), IsVisible: false, IsInterface: false, IsGenericType: false })
            .Union(NotServices);
        var loggers = categories.Select(type => typeof(ILogger<>).MakeGenericType(type));
        foreach (var logger in loggers.Except(added.Select(service => service.ServiceType)))
        {
            services.AddSingleton(logger, provider => Activator.CreateInstance(
                typeof(EscapingLogger<>).MakeGenericType(logger.GenericTypeArguments), provider.GetRequiredService<ILoggerFactory>())!);
        }

        return services;
    }
}
