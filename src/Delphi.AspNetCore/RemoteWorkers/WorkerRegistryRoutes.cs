using System.ComponentModel.DataAnnotations;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.RemoteWorkers;

internal static class WorkerRegistryRoutes
{
    private const string Workers = ApiRoutes.Tenant + "/workers";

    public static void Map(ApiRoutes api)
    {
        // A worker is handed its steps' inputs whole, sensitive fields and all.
        api.Map(HttpMethods.Post, Workers, AccessLevel.Administer, async call =>
        {
            var asked = await call.ReadAsync<NewWorker>();
            var lifetime = asked.ExpiresInSeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : (TimeSpan?)null;
            await call.ReplyAsync(await call.Client.InviteWorkerAsync(asked.Name, asked.Labels, lifetime, call.Aborted));
        }).Does("InviteWorker", "Invite a remote worker").Takes<NewWorker>().Gives<WorkerInvitation>();
        api.Map(HttpMethods.Get, Workers, AccessLevel.Read, async call =>
            await call.ReplyAsync(new Page<WorkerDetails>(await call.Client.ListWorkersAsync(call.Aborted), next: null)))
            .Does("ListWorkers", "List remote workers").Gives<Page<WorkerDetails>>();
        api.Map(HttpMethods.Delete, Workers + "/{id}", AccessLevel.Operate, call => call.Client.RevokeWorkerAsync(call.Id("worker"), call.Aborted))
            .Does("RevokeWorker", "Revoke a remote worker").GivesNothing();
    }

    private sealed record NewWorker(string Name, string[] Labels, [Range(0, 1e10)] double? ExpiresInSeconds = null);
}
