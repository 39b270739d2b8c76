using Delphi.FaultRuns.App.Limits;
using Delphi.FaultRuns.App.Methods;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Delphi.FaultRuns.App;

internal static partial class Bank
{
    static partial void AddMethods(DelphiBuilder delphi) => delphi
        .AddWorkflow<Estimate>().AddWorkflow<Giro>().AddWorkflow<Remittance>().AddWorkflow<Purchase>().AddWorkflow<Tab>()
        .AddWorkflow<Bulk>().AddWorkflow<Instalment>().AddWorkflow<Refresh>().AddWorkflow<Sweep>();

    static partial void MapMethods(IEndpointRouteBuilder routes) =>
        routes.MapPost($"/api/{Till.Route}", (HttpRequest request, DelphiClient client, string tenant, Guid run) =>
            new Till(client).ChargeAsync(request, tenant, run));
}
