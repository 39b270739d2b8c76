using System.Collections.Concurrent;
using System.Net;
using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Workers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Delphi.FaultRuns.Services;

/// <summary>The fleet's one address. It passes hints and the remote worker's calls to any worker. It can drop hints.</summary>
internal sealed class LoadBalancer(Fleet fleet, Report report)
{
    private readonly ConcurrentDictionary<string, int> _open = new();
    private volatile bool _drops;

    public bool Drops { get => _drops; set => _drops = value; }

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/dispatch", PassOnAsync);
        routes.MapPost("/api/{**path}", ForwardAsync);
    }

    public bool IsDraining(string tenant) => _open.GetValueOrDefault(tenant) > 0;

    private async Task<IResult> ForwardAsync(HttpRequest call, CancellationToken aborted)
    {
        if (fleet.Any() is not { } worker)
        {
            return Results.StatusCode(StatusCodes.Status502BadGateway);
        }

        try
        {
            using var body = new StreamReader(call.Body);
            using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(worker, call.Path.ToUriComponent()));
            request.Headers.Add("Authorization", $"{call.Headers.Authorization}");
            request.Content = new StringContent(await body.ReadToEndAsync(aborted));
            using var response = await Api.Http.SendAsync(request, aborted);
            var text = await response.Content.ReadAsStringAsync(aborted);
            return text.Length == 0
                ? Results.StatusCode((int)response.StatusCode)
                : Results.Text(text, "application/json", statusCode: (int)response.StatusCode);
        }
        catch (Exception error) when (Api.IsNoAnswer(error))
        {
            return Results.StatusCode(StatusCodes.Status502BadGateway);
        }
    }

    private async Task<IResult> PassOnAsync(Hint hint)
    {
        _open.AddOrUpdate(hint.TenantId, 1, (_, open) => open + 1);
        HttpResponseMessage? response = null;
        try
        {
            if (Drops)
            {
                report.Count(Coverage.HintsDropped);
                return Results.Accepted();
            }

            response = await Api.TrySendAsync(fleet.Any(), HttpMethod.Post, "dispatch/worker", hint, HttpCompletionOption.ResponseHeadersRead);
            return Results.StatusCode((int)(response?.StatusCode ?? HttpStatusCode.BadGateway));
        }
        finally
        {
            _ = FollowAsync(hint.TenantId, response);
        }
    }

    // The body ends when the drain does.
    private async Task FollowAsync(string tenant, HttpResponseMessage? response)
    {
        using (response)
        {
            await (response?.Content.CopyToAsync(Stream.Null) ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _open.AddOrUpdate(tenant, 0, (_, open) => open - 1);
        }
    }

    private sealed record Hint(string TenantId);
}
