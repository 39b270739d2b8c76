using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Store.Timing;

namespace Delphi.AspNetCore.Runs;

internal static class RunRoutes
{
    public const string Run = ApiRoutes.Tenant + "/runs/{id}";

    private const int LongestHistoryPage = 1000;

    // Azure's front end gives up on a response that has not begun after 230 seconds.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(120);

    public static void Map(ApiRoutes api, RequestSender requests)
    {
        api.Map(HttpMethods.Get, Run, AccessLevel.Read, call => GetAsync(call, api.Authenticator))
            .Does("GetRun", "Read a run, or wait for its end").Query<TimeSpan>("waitSeconds").Gives<RunDetails>();
        api.Map(HttpMethods.Get, Run + "/history", AccessLevel.Read, GetHistoryAsync)
            .Does("GetRunHistory", "Read a run's history").Query<int>("after", "limit").Gives<HistoryPage>();
        api.Map(HttpMethods.Get, Run + "/events", AccessLevel.Read, RunEventStream.WriteAsync)
            .Does("FollowRun", "Follow a run's history until it ends").Query<int>("after").GivesEvents();
        api.Map(HttpMethods.Get, Run + "/calls", AccessLevel.Read, async call =>
        {
            var query = call.Query();
            await call.ReplyAsync(await call.Run.GetCallsAsync(query.Cursor(), query.PageSize(), call.Aborted));
        }).Does("ListRunCalls", "List an async method's calls").Paged().Gives<Page<CallDetails>>();
        api.Map(HttpMethods.Get, Run + "/state", AccessLevel.Read, async call =>
            await call.ReplyAsync(new PublishedState(await call.Run.GetStateAsync(call.Aborted))))
            .Does("GetRunState", "Read a run's published state").Gives<PublishedState>();
        api.Map(HttpMethods.Post, Run + "/requests/{name}", AccessLevel.Operate, async call =>
        {
            var wait = ReadWait(call) ?? RequestSender.DefaultWait;
            var request = (call.Route("name"), await call.ReadJsonAsync(), call.Header("Idempotency-Key"));
            var reply = await requests.SendAsync(call, request, wait, () => api.Authenticator.AdmitAsync(call.Context, AccessLevel.Operate).AsTask());
            await call.ReplyAsync(new RequestReply(reply));
        }).Does("SendRequest", "Send a run a request, and wait for its reply").Takes<JsonElement>().Query<TimeSpan>("waitSeconds")
            .Header("Idempotency-Key")
            .Gives<RequestReply>();
        api.Map(HttpMethods.Post, Run + "/fork", AccessLevel.Operate, async call =>
            await call.ReplyStartedAsync(await call.Run.ForkAsync((await call.ReadAsync<ForkOptions>()).Step, call.Aborted)))
            .Does("ForkRun", "Start a new run from one of a run's steps").Takes<ForkOptions>().Gives<RunReference>(StatusCodes.Status202Accepted);

        MapOperation("/cancel", async call =>
        {
            var cancel = await call.ReadAsync<CancelOptions>();
            await (cancel.Force
                ? call.Run.TerminateAsync(cancel.Rollback, cancel.Reason, call.Aborted)
                : call.Run.CancelAsync(cancel.Rollback, cancel.Reason, call.Aborted));
        }).Does("CancelRun", "Cancel a run").Takes<CancelOptions>();
        MapOperation("/pause", call => call.Run.PauseAsync(call.Aborted)).Does("PauseRun", "Pause a run");
        MapOperation("/resume", call => call.Run.ResumeAsync(call.Aborted)).Does("ResumeRun", "Resume a paused run");
        MapOperation("/retry", call => call.Run.RetryAsync(call.Aborted)).Does("RetryRun", "Take a failed or cancelled run up again");
        MapOperation("/steps/{step}/input", async call => await call.Run.AnswerAsync(call.Route("step"), await call.ReadJsonAsync(), call.Aborted))
            .Does("AnswerStep", "Answer a step that waits for a person").Takes<JsonElement>();
        api.Map(HttpMethods.Post, Run + "/signals/{name}", AccessLevel.Operate, async call =>
        {
            var (signal, data) = (new Signal<JsonElement>(call.Route("name")), await call.ReadJsonAsync());
            var receipt = await call.Run.SendSignalAsync(signal, data, call.Header("Idempotency-Key"), call.Aborted);
            await call.ReplyAsync(receipt, StatusCodes.Status202Accepted);
        }).Does("SendSignal", "Send a run a signal").Takes<JsonElement>().Header("Idempotency-Key")
            .Gives<SignalReceipt>(StatusCodes.Status202Accepted);

        ApiRoute MapOperation(string path, Func<ApiCall, Task> operate) =>
            api.Map(HttpMethods.Post, Run + path, AccessLevel.Operate, async call =>
            {
                await operate(call);
                await call.ReplyAsync(new RunReference(call.Run.Id));
            }).Gives<RunReference>();
    }

    private static TimeSpan? ReadWait(ApiCall call) => call.Query().Seconds("waitSeconds") is var wait && wait > LongestWait
        ? throw new DelphiValidationException($"waitSeconds may be {LongestWait.TotalSeconds} at most. Ask again, or follow the events.")
        : wait;

    private static async Task GetAsync(ApiCall call, Authenticator authenticator)
    {
        var wait = ReadWait(call);
        using var slot = wait is null ? null : call.TryWait();
        if (wait is not null && slot is null)
        {
            WaitRefusal.SetRetryAfter(call.Context.Response);
        }
        else if (wait is { } time)
        {
            using var access = await call.WatchAccessAsync();
            using var over = new LinkedTimeout(time, call.Client.Clock, call.Aborted, access.Lost);

            // Whatever goes wrong here, the read below meets too.
            await ((Task)call.Run.WaitForUpdateAsync(int.MaxValue, over.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await authenticator.AdmitAsync(call.Context, AccessLevel.Read);
        }

        await call.ReplyAsync(await call.Run.GetAsync(call.Aborted));
    }

    private static async Task GetHistoryAsync(ApiCall call)
    {
        var query = call.Query();
        var limit = query.Integer("limit") ?? LongestHistoryPage;
        var items = limit is >= 1 and <= LongestHistoryPage
            ? await call.Run.GetHistoryAsync(query.Integer("after") ?? 0, limit, call.Aborted)
            : throw new DelphiValidationException($"The limit is {limit}; it must be from 1 to {LongestHistoryPage}.");
        await call.ReplyAsync(new HistoryPage(items, items.Count == limit ? items[^1].Sequence : null));
    }

    private sealed record CancelOptions(bool Rollback = false, string? Reason = null, bool Force = false);

    private sealed record ForkOptions(string Step);

    private sealed record HistoryPage(IReadOnlyList<HistoryEntry> Items, int? Next);

    private sealed record RequestReply(JsonElement Reply);

    // Gives the schema a name.
    private sealed class PublishedState(IReadOnlyDictionary<string, JsonElement> values) : Dictionary<string, JsonElement>(values);
}
