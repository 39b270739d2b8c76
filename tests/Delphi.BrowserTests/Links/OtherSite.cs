using Delphi.BrowserTests.Dashboard;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Delphi.BrowserTests.Links;

/// <summary>A page at an origin of its own, which lists what a plain <c>EventSource</c> gives it and never closes one.</summary>
internal sealed class OtherSite(WebApplication server) : IAsyncDisposable
{
    private const string Page = """
        <!doctype html><p id="state"></p><p id="seen"></p>
        <script>
        function follow(url) {
          const source = new EventSource(url), note = text => seen.append(`${text};`);
          source.onmessage = event => { const data = JSON.parse(event.data); note(data.value ?? data.type); };
          source.addEventListener('end', () => note('end'));
          source.onopen = source.onerror = () => state.textContent = ['connecting', 'open', 'closed'][source.readyState];
        }
        </script>
        """;

    /// <summary>Only its port differs from the API's, so a browser sends it the dashboard's cookie if asked to.</summary>
    public string Origin => server.Urls.Single();

    public static async Task<OtherSite> StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        var server = builder.Build();
        server.Run(context =>
        {
            context.Response.ContentType = "text/html";
            return context.Response.WriteAsync(Page);
        });
        await server.StartAsync();
        return new(server);
    }

    public async Task<Tab> OpenAsync(Chromium chromium)
    {
        var tab = await chromium.OpenAsync(new(Origin));
        await tab.GoAsync("/");
        return tab;
    }

    public ValueTask DisposeAsync() => server.DisposeAsync();
}
