using System.Globalization;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.AspNetCore.Listing;

internal static class ListingRoutes
{
    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/runs", AccessLevel.Read, async call =>
        {
            var query = call.Query();
            var page = await call.Client.ListRunsAsync(ReadFilter(query), query.Cursor(), query.PageSize(), call.Aborted);
            await call.ReplyAsync(page);
        }).Does("ListRuns", "List runs").Filtered().Paged().Gives<Page<RunSummary>>();
        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/runs/count", AccessLevel.Read, async call =>
            await call.ReplyAsync(new Counted(await call.Client.CountRunsAsync(ReadFilter(call.Query()), call.Aborted))))
            .Does("CountRuns", "Count runs").Filtered().Gives<Counted>();

        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/runs/errors", AccessLevel.Read, async call =>
        {
            var query = call.Query();
            var page = await call.Client.ListErrorsAsync(ReadFilter(query), query.Cursor(), query.PageSize(), call.Aborted);
            await call.ReplyAsync(page);
        }).Does("ListErrors", "Group runs by error").Filtered().Paged().Gives<Page<ErrorGroup>>();

        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/runs/steps", AccessLevel.Read, async call =>
            await call.ReplyAsync(await call.Client.GetStepStatisticsAsync(ReadFilter(call.Query()), call.Aborted)))
            .Does("GetStepStatistics", "Read the times and failure rates of a workflow's steps")
            .Filtered().Requires("workflow").Gives<WorkflowStatistics>();
    }

    private static ApiRoute Filtered(this ApiRoute route) => route.Query<string>("workflow").Query<RunStatus[]>("status")
        .Query<DateTimeOffset>("createdFrom", "createdBefore").Query<string[]>("tag").Flag("stranded").Query<string>("search")
        .Query<DateTimeOffset>("endedFrom", "endedBefore").Query<string>("errorGroup")
        .Query(new("attribute", typeof(string[])) { Pattern = "^[^=]+=.+$" });

    private static RunFilter ReadFilter(QueryReader query) => new()
    {
        Workflow = query.Text("workflow"),
        Statuses = query.All("status")?.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries)).Select(ReadStatus).ToArray(),
        CreatedFrom = ReadTime(query, "createdFrom"),
        CreatedBefore = ReadTime(query, "createdBefore"),
        EndedFrom = ReadTime(query, "endedFrom"),
        EndedBefore = ReadTime(query, "endedBefore"),
        Attributes = AttributeFilter.Parse(query.All("attribute")),
        ErrorGroup = query.Text("errorGroup"),
        Tags = query.All("tag"),
        Search = query.Text("search"),
        OnlyStranded = query.Read<bool>("stranded", "true, or left out", text => bool.TryParse(text, out var value) && value ? true : null) ?? false,
    };

    private static RunStatus ReadStatus(string text) => Statuses.ParseRun(text.ToUpperInvariant())
        ?? throw new DelphiValidationException(
            $"There is no status '{StorableText.Clean(text, 100)}'. " +
            $"Use {string.Join(", ", Statuses.RunNames)}.");

    // A time without its offset would be read in the server's zone. A plus sign that was not encoded arrives as a space.
    private static DateTimeOffset? ReadTime(QueryReader query, string name) =>
        query.Read<DateTimeOffset>(name, "a time with its offset, such as 2027-01-31T09:00:00Z", text => DateTimeOffset.TryParseExact(
            text.Replace(' ', '+'),
            ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'"],
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var time) ? time : null);

    private sealed record Counted(long Count);
}
