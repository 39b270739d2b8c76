using System.ComponentModel.DataAnnotations;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Retention;

internal static class RetentionRoutes
{
    public static void Map(ApiRoutes api) =>
        api.Map(HttpMethods.Post, ApiRoutes.Tenant + "/runs/purge", AccessLevel.Administer, async call =>
        {
            var age = TimeSpan.FromSeconds((await call.ReadAsync<Purge>()).EndedSecondsAgo);
            await call.ReplyAsync(new PurgeResult(await call.Client.PurgeRunsAsync(age, call.Aborted)));
        }).Does("Purge ended runs").Takes<Purge>().Gives<PurgeResult>();

    private sealed record Purge([Range(0, int.MaxValue)] int EndedSecondsAgo);

    private sealed record PurgeResult(long Purged);
}
