using Delphi.AspNetCore.Dashboard.Assets;
using Delphi.AspNetCore.Dashboard.Lists;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.AspNetCore.Dashboard.Run;
using Delphi.AspNetCore.Dashboard.SignIn;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Runs;
using Delphi.AspNetCore.Streams;
using Delphi.Dashboard.Lists;
using Delphi.Dashboard.Overview;
using Delphi.Dashboard.Run;

namespace Delphi.AspNetCore.Dashboard;

/// <summary>The dashboard's addresses. A component is named only inside a lambda, so that Razor is not loaded until a page is asked for.</summary>
internal static class DashboardRoutes
{
    public static void Map(ApiRoutes api, RequestSender requests)
    {
        var pages = new PageRoutes(api);
        pages.Open(HttpMethods.Get, "/assets/{file}", AssetFiles.ServeAsync);
        SignInRoutes.Map(pages);

        pages.Get("", request => request.ShowAsync<OverviewPage>());
        pages.Get("/runs", request => request.ShowAsync<RunsPage>());
        pages.Get("/runs/{id}", request => request.ShowAsync<RunPage>());
        pages.Get("/runs/{id}/json", async request => await request.Call.ReplyAsync(await request.Call.Run.GetAsync(request.Aborted)));
        pages.Get("/runs/{id}/events", request => RunEventStream.WriteAsync(request.Call));
        pages.Get("/runs/{id}/streams/{name}/events", request => StreamEventStream.WriteAsync(request.Call));
        pages.Get("/errors", request => request.ShowAsync<ErrorsPage>());
        pages.Get("/inbox", request => request.ShowAsync<InboxPage>());
        pages.Get("/limits", request => request.ShowAsync<LimitsPage>());
        pages.Get("/workflows", request => request.ShowAsync<WorkflowsPage>());
        pages.Get("/schedules", request => request.ShowAsync<SchedulesPage>());
        pages.Get("/events", request => request.ShowAsync<EventsPage>());
        pages.Get("/events/{id}/json", async request =>
            await request.Call.ReplyAsync(await request.Client.GetEventAsync(request.Call.Id("event"), request.Aborted)));
        pages.Get("/actions", request => request.ShowAsync<ActionsPage>());
        pages.Get("/actions/{id}", request => request.ShowAsync<ActionPage>());
        pages.Get("/workers", request => request.ShowAsync<WorkersPage>());

        RunCommands.Map(pages, requests);
        ListCommands.Map(pages);
        BulkCommands.Map(pages);
    }
}
