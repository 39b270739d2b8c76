using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging;

namespace Delphi.Benchmarks.Harness;

/// <summary>A host with Delphi's default settings and its HTTP API on loopback.</summary>
internal sealed class WebApp(WebApplication host) : IAsyncDisposable
{
    public const string Key = "benchmark-key";

    public IServiceProvider Services => host.Services;

    public DelphiClient Client => Services.GetRequiredService<DelphiClient>();

    public IWorkflowClient<Chain3> Chain => Client.Workflow<Chain3>();

    public string Address => host.Urls.Single();

    public static async Task<WebApp> StartAsync(Db database, Action<DelphiBuilder>? configure = null)
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.SetMinimumLevel(LogLevel.Warning).AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);
        var delphi = builder.Services.AddDelphi(database.ConnectionString).AddWorkflow<Chain3>().AddWorkflow<Echo>();
        configure?.Invoke(delphi);
        delphi.Configure(options => options.AdminKey = Key);
        var host = builder.Build();
        host.MapDelphi();
        await host.StartAsync();
        return new(host);
    }

    /// <summary>Queues runs of <c>chain3</c> as quickly as can be.</summary>
    public static async Task QueueAsync(IWorkflowClient<Chain3> chain, int count)
    {
        foreach (var batch in Enumerable.Range(0, count).Chunk(2000))
        {
            await chain.StartManyAsync(batch.Select(n => new Counter(n)));
        }
    }

    public Task StopAsync() => host.StopAsync();

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        await host.DisposeAsync();
    }
}
