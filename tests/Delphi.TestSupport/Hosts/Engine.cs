using Delphi.TestSupport.Databases;
using Delphi.TestSupport.Workflows;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Delphi.TestSupport.Hosts;

/// <summary>A running host with Delphi in it. Several on one database stand for several processes.</summary>
internal sealed class Engine : IAsyncDisposable
{
    private readonly IHost _host;

    private Engine(IHost host, string database, LogSink logs) => (_host, Database, Logs) = (host, database, logs);

    /// <summary>The connection string.</summary>
    public string Database { get; }

    public LogSink Logs { get; }

    public IServiceProvider Services => _host.Services;

    public DelphiClient Client => Services.GetRequiredService<DelphiClient>();

    public static Task<Engine> StartAsync(params Workflow[] workflows) => StartAsync(workflows, database: null);

    /// <param name="workflows">What the host has.</param>
    /// <param name="database">A connection string; a new database if null.</param>
    /// <param name="configure">Changes settings.</param>
    /// <param name="add">Adds anything else.</param>
    public static async Task<Engine> StartAsync(
        Workflow[] workflows, string? database = null, Action<DelphiOptions>? configure = null, Action<DelphiBuilder>? add = null)
    {
        database ??= await TestPostgres.CreateDatabaseAsync();
        return await StartAsync(database, services =>
        {
            var delphi = services.AddDelphi(database).Configure(options => configure?.Invoke(options));
            Array.ForEach(workflows, workflow => delphi.AddWorkflow(workflow));
            add?.Invoke(delphi);
        });
    }

    /// <summary>Starts a host whose services, Delphi included, the test adds itself.</summary>
    public static async Task<Engine> StartAsync(string database, Action<IServiceCollection> add)
    {
        var (builder, logs) = (Host.CreateEmptyApplicationBuilder(null), new LogSink());
        builder.Logging.AddProvider(logs);
        builder.Services.Configure<DelphiOptions>(options => options.Worker.ShutdownGrace = TimeSpan.Zero);
        add(builder.Services);
        var host = builder.Build();
        try
        {
            await host.StartAsync();
            return new(host, database, logs);
        }
        catch
        {
            host.Dispose();
            throw;
        }
    }

    public Task<RunHandle<TOutput>> StartRunAsync<TInput, TOutput>(Workflow<TInput, TOutput> workflow, TInput input, StartOptions? options = null) =>
        Client.Workflow(workflow).StartAsync(input, options);

    /// <summary>Starts a run and gives its result.</summary>
    public async Task<TOutput> RunAsync<TInput, TOutput>(Workflow<TInput, TOutput> workflow, TInput input) =>
        await (await StartRunAsync(workflow, input)).ResultAsync();

    public Task StopAsync() => _host.StopAsync();

    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync();
        _host.Dispose();
    }
}
