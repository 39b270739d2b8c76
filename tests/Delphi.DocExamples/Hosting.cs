using Npgsql;

namespace Delphi.DocExamples;

public static class Hosting
{
    public static async Task WebAsync(string[] args, string connectionString)
    {
        #region hosting-web
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(connectionString).AddWorkflow<Checkout>();

        var app = builder.Build();
        app.MapPost("/orders", async (Order order, IWorkflowClient<Checkout> checkout) => (await checkout.StartAsync(order)).Id);
        app.MapDelphi(); // The HTTP API, if you want it.
        await app.RunAsync();
        #endregion
    }

    public static void ProblemDetails(WebApplication app)
    {
        #region http-problem-details
        app.UseDelphiProblemDetails();
        app.MapPost("/orders", async (Order order, IWorkflowClient<Checkout> checkout) => (await checkout.StartAsync(order)).Id);
        #endregion
    }

    public static void OwnDataSource(IServiceCollection services)
    {
        #region hosting-data-source
        services.AddDelphi(provider => new PostgresDatabase(provider.GetRequiredService<NpgsqlDataSource>()));
        #endregion
    }

    public static void ClientOnly(IServiceCollection services, string connectionString)
    {
        #region hosting-client-only
        services.AddDelphi(connectionString).AddWorkflow<Checkout>().ClientOnly();
        #endregion
    }

    public static async Task ScriptAsync()
    {
        #region hosting-script
        await File.WriteAllTextAsync("delphi.sql", DelphiSchema.TenantScript);
        #endregion
    }

    public static void Settings(DelphiBuilder delphi)
    {
        #region settings-code
        delphi.Configure(options => options.Worker.MaxConcurrentSteps = 32);
        #endregion
    }
}
