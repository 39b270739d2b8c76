using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Schedules;

internal static class ScheduleRoutes
{
    private const string Schedule = ApiRoutes.Tenant + "/schedules/{id}";

    private static readonly JsonElement NoInput = JsonElement.Parse("{}");

    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/schedules", AccessLevel.Read, async call =>
            await call.ReplyAsync(new ScheduleList(await call.Client.ListSchedulesAsync(call.Query().Text("workflow"), call.Aborted))))
            .Does("ListSchedules", "List schedules").Query<string>("workflow").Gives<ScheduleList>();
        MapSchedule(HttpMethods.Put, "", AccessLevel.Operate, SetAsync).Does("SetSchedule", "Make or change a schedule").Takes<NewSchedule>();
        MapSchedule(HttpMethods.Get, "", AccessLevel.Read, (call, id) => call.Client.GetScheduleAsync(id, call.Aborted))
            .Does("GetSchedule", "Read a schedule");
        MapSchedule(HttpMethods.Post, "/pause", AccessLevel.Operate, (call, id) => call.Client.PauseScheduleAsync(id, call.Aborted))
            .Does("PauseSchedule", "Pause a schedule");
        MapSchedule(HttpMethods.Post, "/resume", AccessLevel.Operate, (call, id) => call.Client.ResumeScheduleAsync(id, call.Aborted))
            .Does("ResumeSchedule", "Resume a schedule");
        api.Map(HttpMethods.Delete, Schedule, AccessLevel.Operate, call => call.Client.RemoveScheduleAsync(call.Route("id"), call.Aborted))
            .Does("RemoveSchedule", "Remove a schedule").HasTextId().GivesNothing();

        ApiRoute MapSchedule(string method, string path, AccessLevel access, Func<ApiCall, string, Task<ScheduleDetails>> act) =>
            api.Map(method, Schedule + path, access, async call => await call.ReplyAsync(await act(call, call.Route("id"))))
                .HasTextId().Gives<ScheduleDetails>();
    }

    private static async Task<ScheduleDetails> SetAsync(ApiCall call, string id)
    {
        var wanted = await call.ReadAsync<NewSchedule>();
        var options = new ScheduleOptions
        {
            Timezone = wanted.Timezone ?? "UTC",
            RunOnInit = wanted.RunOnInit,
            Missed = wanted.Missed,
            Overlap = wanted.Overlap,
        };
        var input = wanted.Input.ValueKind == JsonValueKind.Undefined ? NoInput : wanted.Input;
        return await call.Client.ScheduleAsync(id, wanted.Workflow, wanted.Cron, input, options, call.Aborted);
    }

    private sealed record NewSchedule(
        string Workflow,
        string Cron,
        string? Timezone = null,
        JsonElement Input = default,
        bool RunOnInit = false,
        MissedFirings Missed = default,
        Overlap Overlap = default);

    private sealed record ScheduleList(IReadOnlyList<ScheduleDetails> Items);
}
