using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Dashboard.Layout;
using Delphi.Dashboard.SignIn;

namespace Delphi.AspNetCore.Dashboard.Requests;

/// <summary>What a form did, and where to go next.</summary>
internal sealed record FormResult(string Location, string? Notice = null)
{
    /// <summary>Set if it has done only a part, and is to be sent again.</summary>
    public FormProgress? Progress { get; init; }
}

/// <summary>How far a form has come, and the fields to add when it is sent again.</summary>
internal sealed record FormProgress(long Done, long Total, object Fields);

/// <summary>The only way to map a part of the dashboard, so that none can be without its sign-in, CSRF check or headers.</summary>
internal sealed class PageRoutes(ApiRoutes api)
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    /// <summary>Maps a route that needs no sign-in.</summary>
    public void Open(string method, string path, Func<PageRequest, Task> handle) => Map(method, path, AccessLevel.Anyone, handle);

    /// <summary>Maps a page of the tenant in the path.</summary>
    public void Get(string path, Func<PageRequest, Task> show) => Map(HttpMethods.Get, ApiRoutes.Tenant + path, AccessLevel.Read, async request =>
    {
        await request.AdmitAsync(AccessLevel.Read);
        await show(request);
    });

    /// <summary>Maps a form that changes something of the tenant in the path.</summary>
    public void Post(string path, Func<PageRequest, PostedForm, Task<FormResult>> act) =>
        Map(HttpMethods.Post, ApiRoutes.Tenant + path, AccessLevel.Operate, async request =>
        {
            await request.AdmitAsync(AccessLevel.Operate);
            var form = await request.ReadFormAsync();
            try
            {
                await request.FinishAsync(await act(request, form));
            }
            finally
            {
                request.Call.Sent = form.Payload;
            }
        });

    private void Map(string method, string path, AccessLevel access, Func<PageRequest, Task> handle) =>
        api.MapPage(method, "/dashboard" + path, access, context => HandleAsync(context, path, handle));

    private async Task HandleAsync(HttpContext context, string path, Func<PageRequest, Task> handle)
    {
        var headers = context.Response.Headers;
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl) = (Policy, "nosniff", "no-store");
        headers["Referrer-Policy"] = "same-origin";

        var request = new PageRequest(context, api, context.Request.PathAbove(path.AsSpan().Count('/')));
        try
        {
            await handle(request);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            await (request.IsScripted
                ? Problems.WriteAsync(context, error, api.Logger, request.Admitted)
                : ShowAsync(request, Problems.Describe(context, error, api.Logger, request.Admitted)));
        }
        catch (Exception) when (context.RequestAborted.IsCancellationRequested)
        {
            // Nobody is left to answer.
        }
    }

    private static Task ShowAsync(PageRequest request, (int Status, string Detail) problem)
    {
        (request.Context.Response.StatusCode, request.Problem) = problem;
        if (problem.Status != StatusCodes.Status401Unauthorized)
        {
            return request.ShowAsync<ErrorPage>();
        }

        request.Context.Response.Headers.WWWAuthenticate = "Bearer";
        return request.ShowAsync<SignInPage>();
    }
}
