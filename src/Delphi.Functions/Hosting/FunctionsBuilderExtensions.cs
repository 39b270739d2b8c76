using Delphi.Functions.Alarms;
using Delphi.Functions.Hosting;
using Delphi.Functions.Http;
using Delphi.Functions.Timers;
using Delphi.Hosting.Services;
using Microsoft.Azure.Functions.Worker.Builder;
using Microsoft.Azure.Functions.Worker.Core.FunctionMetadata;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>Adds Delphi to an Azure Functions app.</summary>
public static class FunctionsBuilderExtensions
{
    /// <summary>
    /// Adds Delphi's functions and the tenant registry, on the platform database that the setting
    /// <c>ConnectionStrings:Platform</c> names. It also sets up the worker's ASP.NET Core integration.
    /// </summary>
    /// <param name="builder">The app.</param>
    public static DelphiBuilder AddDelphi(this FunctionsApplicationBuilder builder)
    {
        VaultReferences.RefuseUnresolved(builder.Configuration);
        builder.ConfigureFunctionsWebApplication();
        var connectionString = builder.Configuration.GetConnectionString("Platform")
            ?? throw new InvalidOperationException("The app setting ConnectionStrings__Platform is missing. Set it to Delphi's platform database.");
        var delphi = builder.Services.AddDelphi(connectionString).AddTenants().UseEntraSignInOnAzure();

        // A background service would start on every instance and keep none alive, so timer functions do its work.
        builder.Services.Remove(builder.Services.Single(service => !service.IsKeyedService && service.ImplementationType == typeof(TimerService)));
        builder.Services.AddSingleton<ApiPipeline>();
        builder.Services.AddSingleton<SweepInvocations>();
        builder.Services.AddSingleton<IFunctionMetadataTransformer, OptionalFunctions>();
        builder.UseMiddleware<FlushMiddleware>();
        builder.Services.PostConfigure<DelphiOptions>(options => HostSettings.Read(builder.Configuration).Apply(options));
        builder.Services.Configure<LoggerFilterOptions>(QuietenWebServer);
        return HostQueue.Find(builder.Configuration) is { } alarms ? delphi.AddAlarms(alarms) : delphi;
    }

    // It logs four lines for each request, which the host has logged already. As the first rule, it yields to any of the app's own.
    private static void QuietenWebServer(LoggerFilterOptions logging) =>
        logging.Rules.Insert(0, new(providerName: null, "Microsoft.AspNetCore", LogLevel.Warning, filter: null));
}
