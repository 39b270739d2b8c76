using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Actions;
using Delphi.AspNetCore.Bulk;
using Delphi.AspNetCore.Dashboard;
using Delphi.AspNetCore.Dispatch;
using Delphi.AspNetCore.Events;
using Delphi.AspNetCore.Fleet;
using Delphi.AspNetCore.Graphs;
using Delphi.AspNetCore.Health;
using Delphi.AspNetCore.Inbox;
using Delphi.AspNetCore.Limits;
using Delphi.AspNetCore.Lineage;
using Delphi.AspNetCore.Links;
using Delphi.AspNetCore.Listing;
using Delphi.AspNetCore.OpenApi;
using Delphi.AspNetCore.Overview;
using Delphi.AspNetCore.RemoteWorkers;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Retention;
using Delphi.AspNetCore.Runs;
using Delphi.AspNetCore.Schedules;
using Delphi.AspNetCore.Starts;
using Delphi.AspNetCore.Streams;
using Delphi.AspNetCore.Tenants;

namespace Delphi;

/// <summary>Serves Delphi over HTTP.</summary>
public static class DelphiEndpoints
{
    /// <summary>Maps the HTTP API under <c>/api</c>, and the dashboard at <c>/api/dashboard</c>. Every route checks its caller itself.</summary>
    /// <param name="endpoints">The app, or a group of its routes.</param>
    public static IEndpointConventionBuilder MapDelphi(this IEndpointRouteBuilder endpoints)
    {
        var group = endpoints.MapGroup("/api");
        var api = new ApiRoutes(group, endpoints.ServiceProvider);
        var requests = new RequestSender(api);
        HealthRoutes.Map(api);
        DispatchRoutes.Map(api);
        TenantRoutes.Map(api);
        FleetRoutes.Map(api);
        KeyRoutes.Map(api);
        OpenApiRoutes.Map(api);
        StartRoutes.Map(api);
        RunRoutes.Map(api, requests);
        ListingRoutes.Map(api);
        RetentionRoutes.Map(api);
        ScheduleRoutes.Map(api);
        StreamRoutes.Map(api);
        LinkRoutes.Map(api);
        EventRoutes.Map(api);
        WebhookRoutes.Map(api);
        ActionRoutes.Map(api);
        LineageRoutes.Map(api);
        WorkerRegistryRoutes.Map(api);
        WorkerRoutes.Map(api);
        OverviewRoutes.Map(api);
        InboxRoutes.Map(api);
        LimitRoutes.Map(api);
        BulkRoutes.Map(api);
        GraphRoutes.Map(api);
        DashboardRoutes.Map(api, requests);
        api.MapRefusals();
        return group;
    }
}
