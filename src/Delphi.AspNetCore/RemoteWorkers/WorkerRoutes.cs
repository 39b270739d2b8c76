using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Features.Access;
using Delphi.Features.Actions;
using Delphi.Features.RemoteWorkers;
using Delphi.Features.RemoteWorkers.AppSide;
using Delphi.Store.Runs;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Delphi.AspNetCore.RemoteWorkers;

/// <summary>The routes that remote workers call. Each request stands alone, so any instance can serve it.</summary>
internal static class WorkerRoutes
{
    private const string Worker = ApiRoutes.Tenant + "/worker";

    public static void Map(ApiRoutes api)
    {
        var (inputs, limits) = (api.Services.GetRequiredService<TaskInputs>(), api.Services.GetRequiredService<RateLimits>());
        var logger = api.Services.GetRequiredService<ILogger<TaskPolling>>();
        var stopping = api.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        api.Map(HttpMethods.Post, Worker + "/enrol", AccessLevel.Worker, EnrolAsync)
            .Does("EnrolWorker", "Enrol with a one-time token").Takes<Enrol>().Gives<Enrolment>();
        var pacing = new PollPacing(api.Services.Settings().Http);
        Map<Poll, Polled>("/poll", (call, store, worker, asked) => pacing.PollAsync(call, worker, asked, async poll =>
        {
            using var access = await call.WatchAccessAsync();
            using var over = CancellationTokenSource.CreateLinkedTokenSource(call.Aborted, stopping, access.Lost);
            var polled = await new TaskPolling(store, worker, inputs, logger).PollAsync(poll, over.Token);
            foreach (var unheard in call.Aborted.IsCancellationRequested ? polled.Tasks : [])
            {
                await TasksOf(call, store, worker).ReportAsync(TaskId.Parse(unheard.TaskId), new(TaskOutcome.Released), CancellationToken.None);
            }

            return polled;
        })).Does("PollTasks", "Wait for tasks").Header<TimeSpan>(Poll.IdleHeader);
        Map<StopPolling, Accepted>("/poll/stop", (call, _, worker, stop) => WorkerRegistry.StopPollingAsync(call.Client, worker, stop, call.Aborted))
            .Does("StopPolling", "End a worker's wait for tasks");
        Map<Renewal, Renewed>("/renew", (call, store, worker, renewal) => TasksOf(call, store, worker).RenewAsync(renewal, call.Aborted))
            .Does("RenewTasks", "Renew tasks' leases");
        MapTask<TaskResult, Accepted>("result", tasks => tasks.ReportAsync).Does("ReportTask", "Report a task's result");
        MapTask<TaskProgress, Accepted>("progress", tasks => tasks.StoreProgressAsync).Does("StoreTaskProgress", "Store a task's progress");
        MapTask<ProgressQuery, StoredProgress>("progress/read", tasks => tasks.LoadProgressAsync).Does("GetTaskProgress", "Read a task's progress");
        Map<StreamAppend, StreamAppended>("/tasks/{task}/stream", (call, store, worker, append) =>
        {
            append = call.Sent!.Value.TryGetProperty("values", out var sent) ? append with { Sent = sent } : append;
            return TasksOf(call, store, worker).AppendAsync(TaskId.Parse(call.Route("task")), append, call.Aborted);
        }).Does("AppendToTaskStream", "Append to a task's stream");
        MapTask<ActionRequest, ActionPermit>("actions/begin", tasks => tasks.BeginActionAsync).Does("BeginTaskAction", "Begin a task's action");
        MapTask<ActionReport, ActionEnded>("actions/end", tasks => tasks.EndActionAsync).Does("EndTaskAction", "End a task's action");

        LeasedTasks TasksOf(ApiCall call, TenantStore store, WorkerDetails worker) => new(store, worker, inputs, call.Client.Serializer, limits);

        ApiRoute MapTask<TBody, TReply>(string path, Func<LeasedTasks, Func<TaskId, TBody, CancellationToken, Task<TReply>>> operation) =>
            Map<TBody, TReply>($"/tasks/{{task}}/{path}", (call, store, worker, body) =>
                operation(TasksOf(call, store, worker))(TaskId.Parse(call.Route("task")), body, call.Aborted));

        ApiRoute Map<TBody, TReply>(string path, Func<ApiCall, TenantStore, WorkerDetails, TBody, Task<TReply>> handle) =>
            api.Map(HttpMethods.Post, Worker + path, AccessLevel.Worker, async call =>
            {
                var worker = await AdmitAsync(call, WorkerRegistry.KeyPrefix, WorkerRegistry.AuthenticateAsync);
                var store = (await call.Client.TenantAsync(call.Aborted)).Store;
                try
                {
                    await call.ReplyAsync(await handle(call, store, worker, await call.ReadAsync<TBody>()));
                }
                catch (TaskLostException lost)
                {
                    throw new BadHttpRequestException(lost.Message, StatusCodes.Status410Gone);
                }
            }).Takes<TBody>().Gives<TReply>();
    }

    private static async Task EnrolAsync(ApiCall call) => await call.ReplyAsync(await AdmitAsync(
        call,
        WorkerRegistry.TokenPrefix,
        async (client, token, cancellation) => await WorkerRegistry.EnrolAsync(client, token, (await call.ReadAsync<Enrol>()).Key, cancellation)));

    private static async Task<T> AdmitAsync<T>(ApiCall call, string prefix, Func<DelphiClient, string, CancellationToken, Task<T?>> find)
        where T : class
    {
        try
        {
            var secret = Authenticator.BearerOf(call.Context.Request);
            return (Secrets.HasForm(secret, prefix) ? await Problems.DiscreetlyAsync(find(call.Client, secret!, call.Aborted)) : null)
                ?? throw Refusal(prefix);
        }
        catch (DelphiNotFoundException)
        {
            throw Refusal(prefix);
        }
        catch (DelphiConflictException suspended)
        {
            // A worker outlasts its tenant's suspension.
            throw new BadHttpRequestException(suspended.Message, StatusCodes.Status423Locked);
        }
    }

    private static BadHttpRequestException Refusal(string prefix) => new(
        prefix == WorkerRegistry.TokenPrefix
            ? "The token is not one of this tenant's, or it has been used, has expired or was revoked. Invite the worker again."
            : "The key is not that of one of this tenant's workers, or it was revoked.",
        StatusCodes.Status401Unauthorized);
}
