using System.ComponentModel.DataAnnotations;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Retention;

internal static class RetentionRoutes
{
    public static void Map(ApiRoutes api) =>
        api.Map(HttpMethods.Post, ApiRoutes.Tenant + "/runs/purge", AccessLevel.Administer, async call =>
        {
            var age = TimeSpan.FromSeconds((await call.ReadAsync<PurgeOptions>()).EndedSecondsAgo);
            await call.ReplyAsync(new PurgeResult(await call.Client.PurgeRunsAsync(age, call.Aborted)));
        }).Does("PurgeRuns", "Purge ended runs").Takes<PurgeOptions>().Gives<PurgeResult>();

    private sealed record PurgeOptions([Range(0, int.MaxValue)] int EndedSecondsAgo);

    private sealed record PurgeResult(long Purged);
}
