using Delphi.FunctionsHost.Metadata;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.FunctionsHost.Http;

/// <summary>Picks a request's function as the real host does: the first that matches, not the most specific.</summary>
internal sealed class HttpRouter(IReadOnlyList<FunctionInfo> functions, string prefix, string? key, IServiceProvider services)
{
    private readonly (FunctionInfo Function, Route Route)[] _routes =
    [
        .. from function in functions
           where function is { TriggerType: FunctionInfo.HttpTrigger, Error: null }
           let template = $"{prefix.Trim('/')}/{function.Route!.Trim('/')}".Trim('/')
           let constraints = services.GetRequiredService<IInlineConstraintResolver>()
           select (function, new Route(new RouteHandler(_ => Task.CompletedTask), template, constraints)),
    ];

    /// <summary>Gives the function to invoke, or sets the status of the refusal and gives null.</summary>
    public async Task<FunctionInfo?> AdmitAsync(HttpContext context)
    {
        var function = await MatchAsync(context);
        if (function is null or { IsDisabled: true })
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return null;
        }

        if (!string.Equals(function.AuthLevel, "Anonymous", StringComparison.OrdinalIgnoreCase) && !HasKey(context.Request))
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            return null;
        }

        return function;
    }

    private bool HasKey(HttpRequest request) =>
        key is not null && key == (request.Headers.TryGetValue("x-functions-key", out var header) ? header : request.Query["code"]);

    private async Task<FunctionInfo?> MatchAsync(HttpContext context)
    {
        foreach (var (function, route) in _routes)
        {
            var match = new RouteContext(context);
            await route.RouteAsync(match);
            if (match.Handler is not null && (function.Methods.Count == 0 || function.Methods.Contains(context.Request.Method)))
            {
                context.Request.RouteValues = match.RouteData.Values;
                return function;
            }
        }

        return null;
    }
}
