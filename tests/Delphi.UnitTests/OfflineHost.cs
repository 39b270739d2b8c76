using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;

namespace Delphi.UnitTests;

/// <summary>Starts a host that is meant to fail before it uses its database.</summary>
internal static class OfflineHost
{
    /// <summary>Names a socket folder that does not exist.</summary>
    public const string Database = "Host=/nonexistent";

    public static async Task StartAsync(Action<DelphiBuilder> add, params string[] settings)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Configuration.AddCommandLine(settings);
        add(builder.Services.AddDelphi(Database));
        using var host = builder.Build();
        await host.StartAsync();
        await host.StopAsync();
    }
}
