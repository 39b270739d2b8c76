using Azure.Storage.Queues;
using Delphi.DocExamples.Readme;
using Microsoft.Azure.Functions.Worker.Builder;

namespace Delphi.DocExamples;

#region tenants-resolver
public sealed class Customers(IReadOnlyDictionary<string, string> connectionStrings) : ITenantResolver
{
    public ValueTask<PostgresDatabase?> ResolveAsync(string tenantId, CancellationToken cancellationToken) =>
        new(connectionStrings.TryGetValue(tenantId, out var found) ? new PostgresDatabase(found) : null);

    public IAsyncEnumerable<string> ListAsync(CancellationToken cancellationToken) => connectionStrings.Keys.ToAsyncEnumerable();
}
#endregion

public static class Tenants
{
    public static void Add(IServiceCollection services, string platform)
    {
        #region tenants-add
        services.AddDelphi(platform).AddTenants().AddWorkflow<Onboarding>();
        #endregion
    }

    public static async Task RegisterAsync(TenantRegistry registry, IWorkflowClient<Onboarding> onboarding)
    {
        #region tenants-register
        await registry.AddAsync("acme");
        await registry.AddAsync("globex", new() { Database = "small_customers" });

        await onboarding.ForTenant("acme").StartAsync(new Signup("ada@example.com"));
        #endregion
    }

    public static void AddResolver(IServiceCollection services, string platform)
    {
        #region tenants-add-resolver
        services.AddDelphi(platform).AddTenants<Customers>();
        #endregion
    }

    public static void AddClient(IServiceCollection services, string platform, string dispatchKey)
    {
        #region tenants-client
        services.AddDelphi(platform).AddTenants().AddWorkflow<Onboarding>().ClientOnly().Configure(options =>
        {
            options.Dispatch.Url = new("https://my-app.azurewebsites.net/api/dispatch/worker");
            options.Dispatch.Key = dispatchKey;
        });
        #endregion
    }

    public static async Task FunctionsAsync(string[] args)
    {
        #region functions-program
        var builder = FunctionsApplication.CreateBuilder(args);
        builder.AddDelphi().AddWorkflow<Onboarding>();
        await builder.Build().RunAsync();
        #endregion
    }

    public static void Alarms(DelphiBuilder delphi, Azure.Core.TokenCredential credential)
    {
        #region functions-alarms
        delphi.AddAlarms(new QueueClient(new Uri("https://my.queue.core.windows.net/delphi-alarms"), credential));
        #endregion
    }

    public static void Entra(DelphiBuilder delphi, Azure.Core.TokenCredential credential)
    {
        #region functions-entra
        delphi.UseEntraSignIn(credential);
        #endregion
    }
}
