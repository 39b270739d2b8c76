using Newtonsoft.Json;

namespace Delphi.ClientTests;

internal static class Clients
{
    private static readonly SocketsHttpHandler Handler = new() { UseProxy = false };

    /// <summary>The generated client. It throws on a status, a null or a missing field that the document rules out.</summary>
    public static DelphiApi Connect(this ApiHost host, string? key = ApiHost.AdminKey, params (string Name, string Value)[] headers)
    {
        var http = new HttpClient(Handler, disposeHandler: false) { Timeout = RunWaits.MaxWait };
        http.DefaultRequestHeaders.Authorization = key is null ? null : new("Bearer", key);
        Array.ForEach(headers, header => http.DefaultRequestHeaders.Add(header.Name, header.Value));
        return new(http) { BaseUrl = host.Http.BaseAddress!.ToString() };
    }

    public static async Task<RunDetails> UntilAsync(this DelphiApi api, Guid run, RunStatus status = RunStatus.COMPLETED)
    {
        RunDetails? details = null;
        await Wait.UntilAsync(async () => (details = await api.GetRunAsync("acme", run)).Status == status, $"{run} to be {status}", RunWaits.MaxWait);
        return details!;
    }

    public static async Task<Problem> RefusedAsync(int status, Func<Task> call)
    {
        var refusal = await Assert.ThrowsAsync<ApiException<Problem>>(call);
        Assert.Equal((status, status), (refusal.StatusCode, refusal.Result.Status));
        return refusal.Result;
    }

    /// <summary>A value that the document allows to be any JSON.</summary>
    public static string Json(object? value) => JsonConvert.SerializeObject(value);
}
