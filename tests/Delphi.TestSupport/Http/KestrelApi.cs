using Delphi.Samples;
using Delphi.TestSupport.Databases;
using Delphi.TestSupport.Hosts;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.TestSupport.Http;

/// <summary>The API and the sample workflows on Kestrel. It drains its tenants in its own process.</summary>
internal sealed class KestrelApi : ApiHost
{
    private readonly WebApplication _app;

    private KestrelApi(WebApplication app, string platform, LogSink logs)
        : base(new(app.Urls.Single()), platform) => (_app, Logs) = (app, logs);

    public LogSink Logs { get; }

    public IServiceProvider Services => _app.Services;

    /// <summary>An app with nothing but routing, on a free loopback port.</summary>
    public static WebApplicationBuilder CreateBuilder()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRouting();
        return builder;
    }

    /// <param name="add">Adds workflows or changes settings.</param>
    /// <param name="platform">A connection string; a new database if null.</param>
    /// <param name="map">Maps the routes; <c>MapDelphi()</c> alone if null.</param>
    public static async Task<KestrelApi> StartAsync(Action<DelphiBuilder>? add = null, string? platform = null, Action<WebApplication>? map = null)
    {
        platform ??= await TestPostgres.CreateDatabaseAsync();
        var (builder, logs) = (CreateBuilder(), new LogSink());
        builder.Logging.AddProvider(logs).AddFilter("Microsoft", LogLevel.Warning);
        var delphi = builder.Services.AddDelphi(platform).AddTenants().AddSampleWorkflows().Configure(options =>
            (options.AdminKey, options.Dispatch.Key, options.Worker.ShutdownGrace) = (AdminKey, DispatchKey, TimeSpan.Zero));
        delphi.Configure(options => options.Database.LongTransaction = LongTransaction);
        add?.Invoke(delphi);

        var app = builder.Build();
        (map ?? (routes => routes.MapDelphi()))(app);
        await app.StartAsync();
        return new(app, platform, logs);
    }

    protected override async ValueTask StopAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }
}
