using System.Net;
using System.Text;
using Delphi.TestSupport.Workflows;
using Npgsql;

namespace Delphi.TestSupport.Http;

/// <summary>A running app with the HTTP API and a platform database. Paths are relative to <c>/api/</c>.</summary>
public abstract class ApiHost : IAsyncDisposable
{
    public const string AdminKey = "the-admin-key";
    public const string DispatchKey = "the-dispatch-key";

    /// <summary>Any test's open transaction holds back the whole server's vacuum, which must not make another's app degraded.</summary>
    internal static readonly TimeSpan LongTransaction = TimeSpan.FromDays(1);

    protected ApiHost(Uri address, string platform)
    {
        Platform = platform;

        // Without this, disposing of a response would wait for its end instead of hanging up.
        var handler = new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 };
        Http = new(handler) { BaseAddress = new(address, "/api/"), Timeout = RunWaits.MaxWait };
    }

    /// <summary>The platform database's connection string.</summary>
    public string Platform { get; }

    /// <summary>A client that sends no key of its own accord.</summary>
    public HttpClient Http { get; }

    public static HttpRequestMessage Request(HttpMethod method, string path, string? body = null, string? key = AdminKey) => new(method, path)
    {
        Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json"),
        Headers = { Authorization = key is null ? null : new("Bearer", key) },
    };

    public Task<Reply> SendAsync(HttpRequestMessage request, params (string Name, string Value)[] headers) =>
        Reply.FetchAsync(Http, request, headers);

    public Task<Reply> GetAsync(string path) => SendAsync(Request(HttpMethod.Get, path));

    public Task<Reply> PutAsync(string path, string body = "{}") => SendAsync(Request(HttpMethod.Put, path, body));

    public Task<Reply> PostAsync(string path, string? body = null, params (string Name, string Value)[] headers) =>
        SendAsync(Request(HttpMethod.Post, path, body), headers);

    /// <summary>Registers a tenant with a database of its own, and gives that database's connection string.</summary>
    public async Task<string> AddTenantAsync(string tenant) =>
        new NpgsqlConnectionStringBuilder(Platform) { Database = (await PutAsync($"tenants/{tenant}")).Is(HttpStatusCode.OK).Text("database") }
            .ConnectionString;

    public async Task<string> AddKeyAsync(string tenant, string role) =>
        (await PostAsync($"tenants/{tenant}/keys", $$"""{"role":"{{role}}"}""")).Is(HttpStatusCode.OK).Text("key")!;

    /// <summary>Makes a link to the run at a path, and gives its address.</summary>
    public async Task<string> AddLinkAsync(string run, string? body = null, string key = AdminKey) =>
        (await SendAsync(Request(HttpMethod.Post, $"{run}/links", body, key))).Is(HttpStatusCode.OK).Text("url")!;

    /// <summary>Starts a run, and gives its path.</summary>
    public async Task<string> StartRunAsync(string tenant, string workflow, string input) =>
        (await PostAsync($"tenants/{tenant}/workflows/{workflow}/runs", input)).Is(HttpStatusCode.Accepted).Location;

    /// <summary>Reads the run at a path until it has the status.</summary>
    public async Task<Reply> UntilAsync(string run, string status = "COMPLETED")
    {
        Reply? reply = null;
        await Wait.UntilAsync(
            async () => (reply = await GetAsync(run)).Is(HttpStatusCode.OK).Text("status") == status, $"{run} to be {status}", RunWaits.MaxWait);
        return reply!;
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await StopAsync();
        GC.SuppressFinalize(this);
    }

    protected abstract ValueTask StopAsync();
}
