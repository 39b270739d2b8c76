using System.Collections.Concurrent;
using System.Diagnostics;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Rpc;
using Delphi.FunctionsHost.Workers;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Invocations;

/// <summary>Starts invocations, holds them to the function timeout, and remembers them.</summary>
internal sealed class Invoker(FunctionsHostOptions options, HostLog log)
{
    private readonly ConcurrentQueue<Invocation> _invocations = new();

    public IReadOnlyList<Invocation> Invocations => [.. _invocations];

    public Invocation Start(
        Worker worker, FunctionInfo function, InputData trigger, RouteValueDictionary metadata, CancellationToken cancellation)
    {
        var request = new InvocationRequest
        {
            InvocationId = Guid.NewGuid().ToString(),
            FunctionId = function.Id,
            Inputs = { new Input { Name = function.TriggerName, Data = trigger } },
            TraceContext = new() { TraceParent = $"00-{ActivityTraceId.CreateRandom()}-{ActivitySpanId.CreateRandom()}-00" },
        };
        foreach (var (name, value) in metadata.Where(pair => pair.Value is not null))
        {
            request.TriggerMetadata[name] = new() { Text = value!.ToString() };
        }

        var invocation = new Invocation(request.InvocationId, function.Name, () => RunAsync(worker, function, request, cancellation));
        _invocations.Enqueue(invocation);
        return invocation;
    }

    public async Task WhenIdleAsync()
    {
        // Until the count stands still, since an invocation may start another just before it ends.
        IReadOnlyList<Invocation> seen;
        do
        {
            seen = Invocations;
            await Task.WhenAll(seen.Select(invocation => invocation.Completion));
        }
        while (seen.Count != _invocations.Count);
    }

    private static async Task CancelAsync(WorkerChannel channel, string invocationId, Task answer)
    {
        // The worker handles messages concurrently, and drops a cancellation that overtakes its invocation.
        do
        {
            channel.Send(new() { InvocationCancel = new() { InvocationId = invocationId } });
        }
        while (!await answer.EndsWithinAsync(TimeSpan.FromSeconds(1)));
    }

    private async Task<InvocationResult> RunAsync(
        Worker worker, FunctionInfo function, InvocationRequest request, CancellationToken cancellation)
    {
        var timeout = options.FunctionTimeout ?? worker.HostJson.FunctionTimeout;
        var answer = worker.Channel.InvokeAsync(request);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var relay = stop.Token.Register(() => _ = CancelAsync(worker.Channel, request.InvocationId, answer));
        if (await answer.EndsWithinAsync(timeout))
        {
            return await answer switch
            {
                null => new(InvocationStatus.WorkerExited, "The worker exited."),
                { Kind: Outcome.Types.Kind.Success } => new(InvocationStatus.Succeeded),
                // The worker reports a cancelled function as a failed one.
                var outcome when stop.IsCancellationRequested => new(InvocationStatus.Cancelled, outcome.Fault?.Message),
                var outcome => new(InvocationStatus.Failed, outcome.Fault?.Message),
            };
        }

        var error = $"Function '{function.Name}' ran past its timeout of {timeout}.";
        await stop.CancelAsync();
        if (!await answer.EndsWithinAsync(options.FunctionTimeoutGrace))
        {
            error += " It went on, so its worker was killed.";
            await worker.Process.KillAsync();
        }

        log.Add("host", LogLevel.Error, error);
        return new(InvocationStatus.TimedOut, error);
    }
}
