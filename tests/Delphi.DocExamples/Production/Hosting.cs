using Microsoft.Extensions.Configuration;
using Npgsql;

namespace Delphi.DocExamples.Production;

public static class Hosting
{
    public static async Task WebAsync(string[] args)
    {
        #region hosting-web
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Delphi")!).AddWorkflow<Onboarding>();

        var app = builder.Build();
        app.MapPost("/signups", async (Signup signup, IWorkflowClient<Onboarding> onboarding) => (await onboarding.StartAsync(signup)).Id);
        app.MapDelphi(); // Optional: the dashboard and the HTTP API.
        await app.RunAsync();
        #endregion
    }

    #region hosting-data-source
    public static DelphiBuilder AddDelphiOnSharedPool(IServiceCollection services) =>
        services.AddDelphi(provider => new PostgresDatabase(provider.GetRequiredService<NpgsqlDataSource>()));
    #endregion

    public static void ClientOnly(string[] args)
    {
        #region hosting-client-only
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Delphi")!).AddWorkflow<Onboarding>().ClientOnly();
        #endregion
    }

    public static async Task ScriptAsync()
    {
        #region hosting-script
        await File.WriteAllTextAsync("delphi.sql", DelphiSchema.TenantScript);
        #endregion
    }
}
