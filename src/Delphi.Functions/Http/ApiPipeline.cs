using Delphi.AspNetCore.Requests;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Delphi.Functions.Http;

/// <summary>Feeds an invocation's request to the same endpoints that Kestrel serves. The worker exposes no routing of its own.</summary>
internal sealed class ApiPipeline(IServiceProvider services)
{
    private readonly RequestDelegate _pipeline = Build(services);

    public Task HandleAsync(HttpContext context)
    {
        // The worker has already matched the function's own route.
        context.SetEndpoint(null);
        context.Request.RouteValues.Clear();
        return _pipeline(context);
    }

    private static RequestDelegate Build(IServiceProvider services)
    {
        var app = new ApplicationBuilder(services);
        app.UseRouting().UseEndpoints(endpoints => endpoints.MapDelphi());
        app.Run(Problems.WriteNoRouteAsync);
        return app.Build();
    }
}
