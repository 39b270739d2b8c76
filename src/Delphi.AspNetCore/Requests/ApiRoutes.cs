using Delphi.AspNetCore.Access;
using Delphi.Runtime.Telemetry;
using Microsoft.Extensions.Logging;

namespace Delphi.AspNetCore.Requests;

/// <summary>
/// The only way to map a route, so that none can be without its access check. Handlers are plain delegates: binding by
/// reflection would cost a cold start more than it saves here.
/// </summary>
internal sealed class ApiRoutes(IEndpointRouteBuilder endpoints, IServiceProvider services)
{
    public const string Tenant = "/tenants/{tenant}";

    private readonly DelphiClient _client = services.GetRequiredService<DelphiClient>();
    private readonly AllowedOrigins _origins = new(services.Settings().Http);
    private readonly List<ApiRoute> _mapped = [];

    public IServiceProvider Services => services;

    public TimeProvider Clock => _client.Clock;

    public ILogger Logger { get; } = new EscapingLogger<ApiRoutes>(services.GetRequiredService<ILoggerFactory>());

    public Authenticator Authenticator { get; } = new(services.GetRequiredService<DelphiClient>(), services.Settings());

    public IReadOnlyList<ApiRoute> Mapped => _mapped;

    public ApiRoute Map(string method, string pattern, AccessLevel access, Func<ApiCall, Task> handle, bool alsoHead = false)
    {
        var route = new ApiRoute(method, pattern, access) { Methods = alsoHead ? [method, HttpMethods.Head] : [method] };

        // Delphi checks its callers itself, so an app's fallback policy would only shut out keys, hints and webhooks.
        endpoints.MapMethods(pattern, route.Methods, context => HandleAsync(context, route, handle)).WithMetadata(access, route).AllowAnonymous();
        _mapped.Add(route);
        return route;
    }

    /// <summary>Maps a route for browsers, which checks its caller itself.</summary>
    public void MapPage(string method, string pattern, AccessLevel access, RequestDelegate handle) =>
        endpoints.MapMethods(pattern, [method], handle).WithMetadata(access);

    /// <summary>Answers preflights, and a wrong method or path with problem details too. Any route of the app's own goes first.</summary>
    public void MapRefusals()
    {
        foreach (var route in _mapped.GroupBy(route => route.Pattern))
        {
            var allowed = string.Join(", ", route.SelectMany(each => each.Methods));
            endpoints.Map(route.Key, context =>
            {
                if (_origins.TryAnswerPreflight(context))
                {
                    return Task.CompletedTask;
                }

                context.Response.Headers.Allow = allowed;
                var detail = $"This route takes {allowed}, not {context.Request.Method}.";
                return Problems.WriteAsync(context, StatusCodes.Status405MethodNotAllowed, detail);
            }).WithOrder(int.MaxValue - 2).AllowAnonymous();
        }

        endpoints.Map(Tenant + "/{**rest}", context =>
            _origins.TryAnswerPreflight(context) ? Task.CompletedTask : Problems.WriteNoRouteAsync(context)).WithOrder(int.MaxValue - 1);
    }

    private async Task HandleAsync(HttpContext context, ApiRoute route, Func<ApiCall, Task> handle)
    {
        ApiCall? call = null;
        try
        {
            _origins.AddHeaders(context);
            if (Traces.Parse(context.Request.Headers.TraceParent) is { } trace)
            {
                Traces.Enter(trace);
            }

            call = new ApiCall(context, _client, await Authenticator.AdmitAsync(context, route.Access), Authenticator.Revocations);

            // Probes and senders of webhooks add parameters of their own.
            if (route.Access is not (AccessLevel.Anyone or AccessLevel.Signature))
            {
                call.Query();
            }

            await handle(call);
            if (route.Status == StatusCodes.Status204NoContent)
            {
                context.Response.StatusCode = route.Status;
            }
        }
        catch (Exception) when (context.RequestAborted.IsCancellationRequested)
        {
            // Nobody is left to answer.
        }
        catch (Exception error) when (!context.Response.HasStarted)
        {
            await Problems.WriteAsync(context, error, Logger, call);
        }
    }
}
