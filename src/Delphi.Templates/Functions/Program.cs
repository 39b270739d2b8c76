using Delphi;
using Microsoft.Azure.Functions.Worker.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using MyApp;

var builder = FunctionsApplication.CreateBuilder(args);
await using var postgres = await DevelopmentPostgres.StartIfNeededAsync(builder, connectionName: "Platform");

// This adds the functions that run workflows and serve the dashboard and the HTTP API. The setting Delphi__AdminKey opens those two.
var delphi = builder.AddDelphi().AddWorkflows();
if (builder.Configuration.GetConnectionString("Redis") is { Length: > 0 } redis)
{
    delphi.AddRedis(redis);
}

if (Telemetry.HasDestination(builder.Configuration))
{
    Telemetry.Export(builder);
}

var app = builder.Build();
if (postgres is not null)
{
    // Every run belongs to a tenant. On Azure, infra/scripts/add-tenant.sh adds them.
    await app.Services.GetRequiredService<TenantRegistry>().AddAsync("default");
}

await app.RunAsync();
