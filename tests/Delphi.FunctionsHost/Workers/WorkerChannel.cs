using System.Collections.Concurrent;
using System.Threading.Channels;
using Delphi.FunctionsHost.Rpc;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Workers;

/// <summary>The host's end of one worker's gRPC stream.</summary>
internal sealed class WorkerChannel(HostLog log) : FunctionRpc.FunctionRpcBase
{
    private readonly Channel<Envelope> _outgoing = Channel.CreateUnbounded<Envelope>();
    private readonly Channel<Envelope> _handshake = Channel.CreateUnbounded<Envelope>();
    private readonly ConcurrentDictionary<string, TaskCompletionSource<Outcome?>> _running = new();

    public bool Send(Envelope message) => _outgoing.Writer.TryWrite(message);

    /// <summary>Reads the next message that is neither a log line nor an invocation's answer.</summary>
    public ValueTask<Envelope> ReceiveAsync(CancellationToken cancellation) => _handshake.Reader.ReadAsync(cancellation);

    /// <summary>Gives the invocation's outcome, or null if the channel closes first.</summary>
    public Task<Outcome?> InvokeAsync(InvocationRequest request)
    {
        var answer = _running[request.InvocationId] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        if (!Send(new() { InvocationRequest = request }))
        {
            Answer(request.InvocationId, null);
        }

        return answer.Task;
    }

    public void Close()
    {
        _outgoing.Writer.TryComplete();
        foreach (var invocationId in _running.Keys)
        {
            Answer(invocationId, null);
        }
    }

    public override Task EventStream(
        IAsyncStreamReader<Envelope> requestStream, IServerStreamWriter<Envelope> responseStream, ServerCallContext context) =>
        Task.WhenAll(ReadAsync(requestStream), WriteAsync(responseStream));

    private async Task WriteAsync(IServerStreamWriter<Envelope> stream)
    {
        await foreach (var message in _outgoing.Reader.ReadAllAsync())
        {
            await stream.WriteAsync(message);
        }
    }

    private async Task ReadAsync(IAsyncStreamReader<Envelope> stream)
    {
        await foreach (var message in stream.ReadAllAsync())
        {
            if (message.Log is { } line)
            {
                var fault = line.Fault is null ? "" : $"\n{line.Fault.Message}\n{line.Fault.StackTrace}";
                log.Add(line.Category, (LogLevel)line.Level, line.Message + fault);
            }
            else if (message.InvocationResponse is { } response)
            {
                Answer(response.InvocationId, response.Outcome ?? new());
            }
            else if (message.ContentCase != Envelope.ContentOneofCase.None)
            {
                _handshake.Writer.TryWrite(message);
            }
        }
    }

    private void Answer(string invocationId, Outcome? outcome)
    {
        if (_running.TryRemove(invocationId, out var answer))
        {
            answer.SetResult(outcome);
        }
    }
}
