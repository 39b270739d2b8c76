using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>Gives each of Delphi's log categories an <see cref="EscapingLogger{TCategory}"/>, and leaves the app's own alone.</summary>
internal static class LogCategories
{
    public static IServiceCollection AddDelphiLogging(this IServiceCollection services) => services.AddLogging()
        .AddEscapingLogger<ChannelAnnouncer>()
        .AddEscapingLogger<ChannelListener>()
        .AddEscapingLogger<Drainer>()
        .AddEscapingLogger<EventProcessor>()
        .AddEscapingLogger<HintSender>()
        .AddEscapingLogger<RemoteWorker>()
        .AddEscapingLogger<StartBuffer>()
        .AddEscapingLogger<Sweeper>()
        .AddEscapingLogger<TaskPolling>()
        .AddEscapingLogger<TenantEnrolment>()
        .AddEscapingLogger<VacuumWatch>()
        .AddEscapingLogger<Worker>()
        .AddEscapingLogger<WorkerConnection>();

    public static IServiceCollection AddEscapingLogger<TCategory>(this IServiceCollection services) =>
        services.AddSingleton<ILogger<TCategory>>(provider => new EscapingLogger<TCategory>(provider.GetRequiredService<ILoggerFactory>()));
}
