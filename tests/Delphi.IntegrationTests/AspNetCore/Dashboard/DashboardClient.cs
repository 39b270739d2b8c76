using System.Net;
using System.Text.RegularExpressions;

namespace Delphi.IntegrationTests.AspNetCore.Dashboard;

/// <summary>A client that keeps cookies, and follows no redirect.</summary>
internal sealed partial class DashboardClient : IDisposable
{
    private readonly HttpClient _http;

    public DashboardClient(Uri dashboard, CookieContainer? cookies = null)
    {
        Cookies = cookies ?? new();
        _http = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false, CookieContainer = Cookies }) { BaseAddress = dashboard };
    }

    public CookieContainer Cookies { get; }

    [GeneratedRegex("name=\"csrf\" value=\"([^\"]+)\"")]
    private static partial Regex Token { get; }

    public Task<Reply> GetAsync(string path) => SendAsync(new(HttpMethod.Get, path));

    public async Task<string> TokenAsync() => Token.Match((await GetAsync("sign-in")).Is(HttpStatusCode.OK).Body).Groups[1].Value;

    public Task<Reply> PostAsync(string path, params (string Name, string Value)[] fields) => SendAsync(Form(path, fields));

    /// <summary>Posts a form with its CSRF token.</summary>
    public async Task<Reply> SubmitAsync(string path, params (string Name, string Value)[] fields) =>
        await PostAsync(path, [("csrf", await TokenAsync()), .. fields]);

    public async Task<Reply> SignInAsync(string key) => (await SubmitAsync("sign-in", ("key", key))).Is(HttpStatusCode.SeeOther);

    public static HttpRequestMessage Form(string path, params (string Name, string Value)[] fields) =>
        new(HttpMethod.Post, path) { Content = new FormUrlEncodedContent(fields.Select(field => KeyValuePair.Create(field.Name, field.Value))) };

    public Task<Reply> SendAsync(HttpRequestMessage request, params (string Name, string Value)[] headers) =>
        Reply.FetchAsync(_http, request, headers);

    public void Dispose() => _http.Dispose();
}
