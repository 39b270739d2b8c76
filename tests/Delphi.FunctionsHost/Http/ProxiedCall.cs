using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Workers;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Http;

/// <summary>One HTTP invocation: relays the exchange, and passes on a hang-up or makes the platform's cut.</summary>
internal sealed class ProxiedCall(HttpContext context, FunctionsHostOptions options, HostLog log) : IDisposable
{
    private readonly CancellationTokenSource _abandoned = new();
    private Task _cutoff = null!;
    private CancellationTokenRegistration _hangUp;
    private bool _refused;

    /// <summary>Ends with the invocation, which may outlast a caller that hangs up.</summary>
    public Task Ended { get; private set; } = Task.CompletedTask;

    public async Task RunAsync(Worker worker, FunctionInfo function, Invoker invoker, CancellationToken cutoff)
    {
        _cutoff = Task.Delay(Timeout.InfiniteTimeSpan, cutoff);
        _hangUp = context.RequestAborted.Register(_abandoned.Cancel);
        var invocation = invoker.Start(worker, function, new() { Http = new() }, context.Request.RouteValues, _abandoned.Token);
        Ended = invocation.Completion;
        try
        {
            await RelayAsync(worker, invocation.Id);

            // The response stays open until the invocation ends, since only its result tells that the function threw.
            var result = await WatchAsync(invocation.Completion);
            if (result.Status != InvocationStatus.Succeeded)
            {
                await RefuseAsync(StatusCodes.Status500InternalServerError);
            }
        }
        catch (Exception exception)
        {
            if (!_abandoned.IsCancellationRequested)
            {
                log.Add("host", LogLevel.Warning, $"The call to '{function.Name}' broke: {exception.GetBaseException().Message}");
            }

            await _abandoned.CancelAsync();
            await RefuseAsync((exception.GetBaseException() as BadHttpRequestException)?.StatusCode ?? StatusCodes.Status502BadGateway);
        }
    }

    public void Dispose()
    {
        _hangUp.Dispose();
        _abandoned.Dispose();
    }

    private async Task RelayAsync(Worker worker, string invocationId)
    {
        using var request = Forwarding.CreateRequest(context, worker.HttpUri!, invocationId);
        using var response = await WatchAsync(worker.Http.SendAsync(request, _abandoned.Token));
        if (!_refused)
        {
            Forwarding.CopyHead(response, context.Response);
        }

        // After the cut the body is still read, so that the function sees no hang-up.
        var body = await response.Content.ReadAsStreamAsync(_abandoned.Token);
        var buffer = new byte[16 * 1024];
        while (await WatchAsync(body.ReadAsync(buffer, _abandoned.Token).AsTask()) is > 0 and var count)
        {
            if (!_refused)
            {
                await WatchAsync(context.Response.BodyWriter.WriteAsync(buffer.AsMemory(0, count)).AsTask());
            }
        }
    }

    /// <summary>Awaits a task, and cuts the caller off if that falls due meanwhile.</summary>
    private async Task<T> WatchAsync<T>(Task<T> pending)
    {
        if (!_refused && await Task.WhenAny(_cutoff, pending) == _cutoff)
        {
            await RefuseAsync(StatusCodes.Status502BadGateway);
            if (options.CancelAtHttpCutoff)
            {
                await _abandoned.CancelAsync();
            }
        }

        return await pending;
    }

    private async Task RefuseAsync(int status)
    {
        if (_refused)
        {
            return;
        }

        _refused = true;
        await _hangUp.DisposeAsync();
        if (context.Response.HasStarted)
        {
            context.Abort();
            return;
        }

        context.Response.Clear();
        context.Response.StatusCode = status;
        // The connection may stay busy with this call, so the caller must not use it again.
        context.Response.Headers.Connection = "close";
        await context.Response.CompleteAsync();
    }
}
