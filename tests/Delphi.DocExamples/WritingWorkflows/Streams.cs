using System.Security.Claims;
using Microsoft.AspNetCore.Http;

namespace Delphi.DocExamples.WritingWorkflows;

#region streams-write
public sealed class Notify(IMail mail) : IStep<string[], int>
{
    public async Task<int> RunAsync(string[] addresses, StepContext context)
    {
        var progress = context.Stream<string>("progress");
        foreach (var address in addresses)
        {
            await mail.SendAsync(address, "Hello");
            await progress.WriteAsync($"Sent to {address}", context.CancellationToken);
        }

        return addresses.Length;
    }
}
#endregion

public static class Streams
{
    #region streams-follow
    public static async Task FollowAsync(RunHandle run)
    {
        await foreach (var item in run.Stream<string>("progress").FollowAsync(from: 0))
        {
            Console.WriteLine($"{item.Offset} (attempt {item.Attempt}): {item.Value}");
        }
    }
    #endregion

    #region streams-link
    public static void GiveLinks(WebApplication app) =>
        app.MapPost("/mailings/{runId}/progress", async (Guid runId, ClaimsPrincipal user, DelphiClient client) =>
        {
            var run = client.GetRun(runId);
            return (await run.GetAsync()).Tags.Contains($"owner:{user.Identity!.Name}")
                ? Results.Ok(await run.CreateLinkAsync(stream: "progress"))
                : Results.NotFound();
        }).RequireAuthorization();
    #endregion
}
