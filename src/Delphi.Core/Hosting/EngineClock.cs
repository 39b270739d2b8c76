using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Hosting;

/// <summary>Passes the system's clock to Delphi's services.</summary>
/// <remarks>
/// They never get the host's own <see cref="TimeProvider"/>. An app's tests often replace that with one that stands still, which would
/// stop polls and lease renewals while the database's time went on.
/// </remarks>
internal static class EngineClock
{
    public static TimeProvider Clock => TimeProvider.System;

    /// <summary>Adds a singleton whose constructor takes a <see cref="TimeProvider"/>.</summary>
    public static IServiceCollection AddWithClock<T>(this IServiceCollection services)
        where T : class => services.AddSingleton(CreateWithClock<T>);

    public static T CreateWithClock<T>(this IServiceProvider provider) => ActivatorUtilities.CreateInstance<T>(provider, Clock);
}
