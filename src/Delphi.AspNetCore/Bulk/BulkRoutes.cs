using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Bulk;

internal static class BulkRoutes
{
    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Post, ApiRoutes.Tenant + "/runs/retry", AccessLevel.Operate, async call =>
            await call.ReplyAsync(await call.Client.RetryRunsAsync((await call.ReadAsync<RetryMany>()).RunIds, call.Aborted)))
            .Does("RetryRuns", "Retry many runs").Takes<RetryMany>().Gives<BulkResult>();
        api.Map(HttpMethods.Post, ApiRoutes.Tenant + "/runs/cancel", AccessLevel.Operate, async call =>
        {
            var cancel = await call.ReadAsync<CancelMany>();
            await call.ReplyAsync(await (cancel.Force
                ? call.Client.TerminateRunsAsync(cancel.RunIds, cancel.Rollback, cancel.Reason, call.Aborted)
                : call.Client.CancelRunsAsync(cancel.RunIds, cancel.Rollback, cancel.Reason, call.Aborted)));
        }).Does("CancelRuns", "Cancel many runs").Takes<CancelMany>().Gives<BulkResult>();
    }

    private sealed record RetryMany(Guid[] RunIds);

    private sealed record CancelMany(Guid[] RunIds, bool Rollback = false, string? Reason = null, bool Force = false);
}
