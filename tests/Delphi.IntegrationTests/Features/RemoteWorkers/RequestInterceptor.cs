using Delphi.Features.RemoteWorkers.WorkerSide;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

/// <summary>Stands between a worker and its app. It is given each request's route, and the way to send the request on.</summary>
internal sealed class RequestInterceptor(Func<string, Func<Task<HttpResponseMessage>>, Task<HttpResponseMessage>> intercept) : DelegatingHandler
{
    public static Action<IServiceCollection> Add(Func<string, Func<Task<HttpResponseMessage>>, Task<HttpResponseMessage>> intercept) =>
        services => services.AddHttpClient(WorkerConnection.ClientName).AddHttpMessageHandler(() => new RequestInterceptor(intercept));

    protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var route = request.RequestUri!.AbsolutePath.Split("/worker/")[1];
        return intercept(route.Split('/', 3) is ["tasks", _, var below] ? below : route, () => base.SendAsync(request, cancellationToken));
    }
}
