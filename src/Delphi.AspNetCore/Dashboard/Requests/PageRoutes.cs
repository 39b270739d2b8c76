using Delphi.Dashboard.Layout;
using Delphi.Dashboard.SignIn;

namespace Delphi.Dashboard;

/// <summary>What a form did, and where to go next.</summary>
internal sealed record Done(string Location, string? Notice = null);

/// <summary>The only way to map a part of the dashboard, so that none can be without its sign-in, CSRF check or headers.</summary>
internal sealed class PageRoutes(ApiRoutes api)
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    /// <summary>Maps a route that needs no sign-in.</summary>
    public void Open(string method, string path, Func<Visit, Task> handle) => Map(method, path, Access.Anyone, handle);

    /// <summary>Maps a page of the tenant in the path.</summary>
    public void Get(string path, Func<Visit, Task> show) => Map(HttpMethods.Get, ApiRoutes.Tenant + path, Access.Read, async visit =>
    {
        await visit.AdmitAsync(Access.Read);
        await show(visit);
    });

    /// <summary>Maps a form that changes something of the tenant in the path.</summary>
    public void Post(string path, Func<Visit, PostedForm, Task<Done>> act) =>
        Map(HttpMethods.Post, ApiRoutes.Tenant + path, Access.Operate, async visit =>
        {
            await visit.AdmitAsync(Access.Operate);
            var form = await visit.ReadFormAsync();
            try
            {
                await visit.FinishAsync(await act(visit, form));
            }
            finally
            {
                visit.Call.Sent = form.Payload;
            }
        });

    private void Map(string method, string path, Access access, Func<Visit, Task> handle) =>
        api.MapPage(method, "/dashboard" + path, access, context => HandleAsync(context, path, handle));

    private async Task HandleAsync(HttpContext context, string path, Func<Visit, Task> handle)
    {
        var (request, headers) = (context.Request, context.Response.Headers);
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl) = (Policy, "nosniff", "no-store");
        headers["Referrer-Policy"] = "same-origin";

        // Whatever precedes the dashboard's own path, such as a group's prefix, is kept.
        var segments = (request.PathBase + request.Path).ToUriComponent().TrimEnd('/').Split('/');
        var visit = new Visit(context, api, string.Join('/', segments[..^path.AsSpan().Count('/')]));
        try
        {
            await handle(visit);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            await (visit.IsScripted
                ? Problems.WriteAsync(context, error, api.Logger, visit.Admitted)
                : ShowAsync(visit, Problems.Describe(context, error, api.Logger, visit.Admitted)));
        }
        catch (Exception) when (context.RequestAborted.IsCancellationRequested)
        {
            // Nobody is left to answer.
        }
    }

    private static Task ShowAsync(Visit visit, (int Status, string Detail) problem)
    {
        (visit.Context.Response.StatusCode, visit.Problem) = problem;
        if (problem.Status != StatusCodes.Status401Unauthorized)
        {
            return visit.ShowAsync<ErrorPage>();
        }

        visit.Context.Response.Headers.WWWAuthenticate = "Bearer";
        return visit.ShowAsync<SignInPage>();
    }
}
