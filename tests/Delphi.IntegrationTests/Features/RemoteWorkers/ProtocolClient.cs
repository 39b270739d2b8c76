using System.Net;
using System.Text.Json;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

/// <summary>Speaks the workers' protocol by hand.</summary>
internal sealed record ProtocolClient(ApiHost Api, string Tenant, string Secret)
{
    public Task<Reply> PostAsync(string path, object? body = null) => Api.SendAsync(
        ApiHost.Request(HttpMethod.Post, $"tenants/{Tenant}/worker/{path}", JsonSerializer.Serialize(body ?? new { }), Secret));

    public async Task<JsonElement[]> PollAsync(int waitSeconds = 0, int max = 1) =>
        [.. (await PostAsync("poll", new { waitSeconds, max })).Is(HttpStatusCode.OK)["tasks"].EnumerateArray()];

    /// <summary>Waits for a task, and gives its id.</summary>
    public async Task<string> TakeAsync() => Assert.Single(await PollAsync(60)).GetProperty("taskId").GetString()!;

    public Task<Reply> CompleteAsync(string task, object output) => PostAsync($"tasks/{task}/result", new { outcome = "completed", output });

    /// <summary>Gives the tasks that it is told to cancel.</summary>
    public async Task<string[]> RenewAsync(params string[] taskIds) =>
        (await PostAsync("renew", new { taskIds })).Is(HttpStatusCode.OK)["cancel"].Deserialize<string[]>()!;
}
