using Microsoft.Extensions.Configuration;

namespace Delphi.DocExamples.Production;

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
    public static void Add(string[] args)
    {
        #region tenants-add
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Platform")!).AddTenants().AddWorkflow<Onboarding>();
        #endregion
    }

    #region tenants-register
    public static async Task AddCustomersAsync(TenantRegistry registry, IWorkflowClient<Onboarding> onboarding)
    {
        await registry.AddAsync("acme");
        await registry.AddAsync("globex", new() { Database = "small_customers" });

        await onboarding.ForTenant("acme").StartAsync(new Signup("ada@example.com"));
    }
    #endregion

    #region tenants-add-resolver
    public static DelphiBuilder AddDelphiForCustomers(IServiceCollection services, string platformConnectionString) =>
        services.AddDelphi(platformConnectionString).AddTenants<Customers>();
    #endregion

    public static void AddClient(string[] args)
    {
        #region tenants-client
        var builder = WebApplication.CreateBuilder(args);
        var platform = builder.Configuration.GetConnectionString("Platform")!;
        builder.Services.AddDelphi(platform).AddTenants().AddWorkflow<Onboarding>().ClientOnly().Configure(options =>
        {
            options.Dispatch.Url = new("https://my-app.azurewebsites.net/api/dispatch/worker");
            options.Dispatch.Key = builder.Configuration["DispatchKey"]; // The other app's Delphi:Dispatch:Key.
        });
        #endregion
    }
}
