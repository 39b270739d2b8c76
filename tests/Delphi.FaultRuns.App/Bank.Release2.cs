using Delphi.FaultRuns.App.Cases;
using Delphi.FaultRuns.App.Limits;
using Delphi.FaultRuns.App.Methods;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.FaultRuns.App;

// All that release 1 lacks.
internal static partial class Bank
{
    static partial void AddRelease2(DelphiBuilder delphi, int version)
    {
        delphi.AddWorkflow<Estimate>().AddWorkflow<Giro>().AddWorkflow<Remittance>().AddWorkflow<Purchase>().AddWorkflow<Tab>()
            .AddWorkflow<Bulk>().AddWorkflow<Instalment>().AddWorkflow<Refresh>().AddWorkflow<Sweep>()
            .AddWorkflow<Claim>().AddWorkflow<Appraisal>().AddWorkflow(new Dispute(version))
            .AddInterceptor<Stamper>();
        delphi.Configure(options =>
        {
            options.StrictValues = true;
            options.Webhooks["stripe"] = new()
            {
                Sender = WebhookSender.Stripe,
                FindSecret = (tenant, _) => Task.FromResult<string?>(WebhookSecrets.Of(tenant)),
            };
        });
        delphi.Services.AddSingleton<IChatClient, FakeModel>()
            .AddSkill<Order, long>(Dispute.Goodwill, "Pays the order's amount to its payee.", (order, step) => Ledger.MoveAsync(step, order));
    }

    // A remote worker runs no method, so any version of it will do.
    static partial void AddRelease2(RemoteWorkerBuilder worker) => worker.AddWorkflow(new Dispute(version: 1)).AddInterceptor<Stamper>();

    static partial void MapRelease2(IEndpointRouteBuilder routes) =>
        routes.MapPost($"/api/{Till.Route}", (HttpRequest request, DelphiClient client, string tenant, Guid run) =>
            new Till(client).ChargeAsync(request, tenant, run));
}
