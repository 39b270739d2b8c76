using System.Globalization;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Delphi.AspNetCore.Dashboard.Requests;

/// <summary>Renders a page. The request is its only service, so the host app need register nothing, and its own Blazor is not involved.</summary>
internal sealed class PageRenderer(PageRequest request) : IServiceProvider
{
    public static async Task WriteAsync(Type page, PageRequest request)
    {
        // Numbers in SVG need a decimal point. The change ends with this method.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        await using var renderer = new HtmlRenderer(new PageRenderer(request), NullLoggerFactory.Instance);
        var html = await renderer.Dispatcher.InvokeAsync(async () => (await renderer.RenderComponentAsync(page)).ToHtmlString());
        request.Context.Response.ContentType = "text/html; charset=utf-8";
        await request.Context.Response.WriteAsync(html, request.Aborted);
    }

    public object? GetService(Type serviceType) => serviceType == typeof(PageRequest) ? request : null;
}
