using System.Security.Cryptography;
using Delphi.Samples;
using Microsoft.Extensions.Configuration.Memory;

namespace Delphi.Local;

/// <summary>The Functions app's engine and routes on Kestrel. Its hints go through its own dispatch endpoint, as they do on Azure.</summary>
internal sealed class LocalApp(WebApplication app, LocalArguments arguments, string? generatedKey, DashboardLink dashboard) : IAsyncDisposable
{
    private static readonly string[] Tenants = ["acme", "globex"];

    public static LocalApp Build(WebApplicationBuilder builder, string connectionString, LocalArguments arguments)
    {
        var generatedKey =
            string.IsNullOrWhiteSpace(builder.Configuration["Delphi:AdminKey"]) ? RandomNumberGenerator.GetHexString(32, lowercase: true) : null;

        // First among the sources, so that any setting of the user's wins.
        builder.Configuration.Sources.Insert(0, new MemoryConfigurationSource
        {
            InitialData = new Dictionary<string, string?>
            {
                ["Logging:LogLevel:Default"] = "Warning",
                ["Logging:LogLevel:Microsoft.AspNetCore.Hosting.Diagnostics"] = "None",
                ["Delphi:Dispatch:Url"] = new Uri(arguments.OwnAddress, "/api/dispatch/worker").ToString(),
            },
        });
        builder.WebHost.UseUrls(arguments.Address.ToString());
        builder.Services.AddDelphi(connectionString).AddTenants().AddSampleWorkflows()
            .Configure(options => options.AdminKey = generatedKey ?? options.AdminKey);

        var app = builder.Build();
        app.MapDelphi();
        return new(app, arguments, generatedKey, DashboardLink.AddTo(app));
    }

    /// <summary>Gives the process's exit code.</summary>
    public async Task<int> RunAsync()
    {
        // The tenants must exist by the time the health check first answers.
        var registry = app.Services.GetRequiredService<TenantRegistry>();
        foreach (var tenant in Tenants)
        {
            Console.WriteLine($"Tenant {tenant} has the database {(await registry.AddAsync(tenant)).Database}.");
        }

        await app.StartAsync();
        var completed = await SampleRun.ShowAsync(
            app.Services.GetRequiredService<DelphiClient>().ForTenant(Tenants[0]), app.Lifetime.ApplicationStopping);
        if (arguments.Once)
        {
            await app.StopAsync();
            return completed ? 0 : 1;
        }

        var api = new Uri(arguments.OwnAddress, "/api");
        Console.WriteLine($$"""

            Dashboard: {{dashboard.At(arguments.OwnAddress)}}

            Serving {{api}} until Ctrl+C. The administrator's key is {{generatedKey ?? "the one in Delphi__AdminKey"}}. Try:

              curl {{api}}/tenants/acme/workflows/chain3/runs -H "Authorization: Bearer {{generatedKey ?? "$Delphi__AdminKey"}}" -d '{"n": 1}'
            """);
        await app.WaitForShutdownAsync();
        return 0;
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();
}
