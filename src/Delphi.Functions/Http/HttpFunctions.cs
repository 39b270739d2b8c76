using System.ComponentModel;
using Delphi.Functions.Http;
using Microsoft.AspNetCore.Http;
using Microsoft.Azure.Functions.Worker;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Delphi's HTTP functions. They are public only for the Functions host, and check their own keys.</summary>
/// <param name="services">The app's services.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class HttpFunctions(IServiceProvider services)
{
    /// <summary>Drains a tenant. It is a function of its own so that drains can be told from API calls in the platform's metrics.</summary>
    /// <param name="request">The hint.</param>
    [Function("DelphiDispatch")]
    public Task DispatchAsync([HttpTrigger(AuthorizationLevel.Anonymous, "post", Route = "dispatch/worker")] HttpRequest request) =>
        ApiAsync(request);

    /// <summary>Serves every other route. The host takes the first match in order of name, so this name must sort last.</summary>
    /// <param name="request">The request.</param>
    [Function("ZzDelphiApi")]
    public Task ApiAsync([HttpTrigger(AuthorizationLevel.Anonymous, Route = "{*path}")] HttpRequest request) =>
        services.GetRequiredService<ApiPipeline>().HandleAsync(request.HttpContext);
}
