using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Delphi.FunctionsHost;

/// <summary>A bare Kestrel server that takes neither settings nor signals from the process that it runs in.</summary>
internal static class LoopbackServer
{
    public static WebApplicationBuilder CreateBuilder(int port, HttpProtocols protocols, long? maxBodySize)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = maxBodySize;
            // A frozen worker must not be dropped for being slow.
            kestrel.Limits.MinRequestBodyDataRate = null;
            kestrel.Limits.MinResponseDataRate = null;
            kestrel.Listen(IPAddress.Loopback, port, listener => listener.Protocols = protocols);
        });
        builder.Services.AddRouting().AddSingleton<IHostLifetime, NoSignals>();
        return builder;
    }

    public static Uri Address(this WebApplication server) => new(server.Urls.Single());

    public static async Task CloseAsync(this WebApplication server)
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        await server.StopAsync(timeout.Token);
        await server.DisposeAsync();
    }

    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
