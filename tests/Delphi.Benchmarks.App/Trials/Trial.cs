using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi.Benchmarks.App.Trials;

/// <summary>One go at a workload.</summary>
/// <param name="Database">An empty database, as the engine reaches it.</param>
/// <param name="Probe">The same database, reached directly.</param>
internal sealed record Trial(string Database, Probe Probe)
{
    public static readonly StartOptions Committed = new() { Durability = Durability.Committed };

    private const int Callers = 64;

    /// <summary>Whether its host sends hints to its own dispatch endpoint over HTTP, as a Functions app does.</summary>
    public bool DispatchesOverHttp { get; init; }

    /// <summary>A figure counts only if the database holds what it should.</summary>
    public static void Require(bool holds, string what)
    {
        if (!holds)
        {
            throw new InvalidOperationException($"The benchmark's check failed: {what}.");
        }
    }

    /// <summary>Makes calls from 64 callers, each of which waits for its last.</summary>
    public static Task CallAsync(int count, Func<int, Task> call)
    {
        var next = -1;
        return Task.WhenAll(Enumerable.Range(0, Callers).Select(_ => Task.Run(async () =>
        {
            for (int n; (n = Interlocked.Increment(ref next)) < count;)
            {
                await call(n);
            }
        })));
    }

    /// <summary>Starts a host with the default settings. It gets the tenants <c>t0</c>, <c>t1</c> and so on, all in one database, if any.</summary>
    public async Task<RunningHost> StartAsync(int tenants = 0, Action<DelphiBuilder>? configure = null)
    {
        var web = DispatchesOverHttp ? WebApplication.CreateEmptyBuilder(new()) : null;
        var builder = web ?? (IHostApplicationBuilder)Host.CreateEmptyApplicationBuilder(null);

        // A host that is stopped with a backlog rightly warns that its last hints were not taken.
        builder.Logging.SetMinimumLevel(LogLevel.Warning).AddFilter("Delphi.HintSender", LogLevel.Error)
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        var delphi = builder.Services.AddDelphi(Database).AddWorkflow<Chain>().AddWorkflow<TransactionalChain>().AddWorkflow<TimedChain>();
        configure?.Invoke(delphi);
        if (tenants > 0)
        {
            delphi.AddTenants();
        }

        var host = web is null ? ((HostApplicationBuilder)builder).Build() : BuildWithDispatch(web, delphi);
        await host.StartAsync();
        var running = new RunningHost(host);
        var location = new TenantLocation { Database = new NpgsqlConnectionStringBuilder(Database).Database };
        for (var n = 0; n < tenants; n++)
        {
            await running.Registry.AddAsync($"t{n}", location);
        }

        return running;
    }

    private static WebApplication BuildWithDispatch(WebApplicationBuilder builder, DelphiBuilder delphi)
    {
        using var free = new TcpListener(IPAddress.Loopback, 0);
        free.Start();
        var address = $"http://{free.LocalEndpoint}";
        builder.WebHost.UseKestrelCore().UseUrls(address);
        builder.Services.AddRouting();
        delphi.Configure(options => (options.AdminKey, options.Dispatch.Url) = ("benchmark-key", new($"{address}/api/dispatch/worker")));
        var app = builder.Build();
        app.MapDelphi();
        return app;
    }
}

internal sealed class RunningHost(IHost host) : IAsyncDisposable
{
    public DelphiClient Client { get; } = host.Services.GetRequiredService<DelphiClient>();

    public TenantRegistry Registry => host.Services.GetRequiredService<TenantRegistry>();

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }
}
