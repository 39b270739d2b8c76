using Delphi.FunctionsHost.Metadata;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Workers;

/// <summary>One life of the app: its process, and the gRPC and HTTP connections to it.</summary>
internal sealed class Worker : IAsyncDisposable
{
    private static readonly TimeSpan StartTimeout = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(5);

    private readonly WebApplication _rpcServer;
    private readonly CancellationTokenSource _starting = new(StartTimeout);
    private readonly Task _closed;

    private Worker(WebApplication rpcServer, WorkerChannel channel, WorkerProcess process, HostJson hostJson, HostLog log)
    {
        (_rpcServer, Channel, Process, HostJson) = (rpcServer, channel, process, hostJson);
        _closed = CloseAtExitAsync(log);
    }

    public WorkerChannel Channel { get; }

    public WorkerProcess Process { get; }

    /// <summary>The host's configuration as it was when this worker started.</summary>
    public HostJson HostJson { get; }

    public IReadOnlyList<FunctionInfo> Functions { get; private set; } = [];

    public Uri? HttpUri { get; private set; }

    public HttpMessageInvoker Http { get; } = new(new SocketsHttpHandler
    {
        UseProxy = false,
        UseCookies = false,
        AllowAutoRedirect = false,
        ActivityHeadersPropagator = null,
        // Otherwise the worker would learn late that a caller has left.
        MaxResponseDrainSize = 0,
    });

    public static async Task<Worker> StartAsync(string appDirectory, AppSettings settings, HostLog log)
    {
        var hostJson = HostJson.Read(settings);
        var channel = new WorkerChannel(log);
        var builder = LoopbackServer.CreateBuilder(port: 0, HttpProtocols.Http2, maxBodySize: null);
        builder.Services.AddSingleton(channel).AddGrpc(grpc => grpc.MaxReceiveMessageSize = null);
        var server = builder.Build();
        server.MapGrpcService<WorkerChannel>();
        await server.StartAsync();

        Worker? worker = null;
        try
        {
            worker = new(server, channel, new(WorkerCommand.Create(appDirectory, server.Address(), settings), log), hostJson, log);
            (worker.Functions, worker.HttpUri) = await Handshake.RunAsync(channel, appDirectory, settings, worker._starting.Token);
            return worker;
        }
        catch (Exception exception)
        {
            var reason = worker is { Process.Exited.IsCompleted: true } ? "Its process exited."
                : exception is OperationCanceledException ? $"It was not ready after {StartTimeout}."
                : exception.Message;
            await (worker?.DisposeAsync().AsTask() ?? server.CloseAsync());
            throw new InvalidOperationException($"The worker did not start. {reason}\n{log.Tail}", exception);
        }
    }

    public async ValueTask DisposeAsync()
    {
        Process.Thaw();
        Channel.Send(new() { WorkerTerminate = new() });
        await _closed.WaitAsync(StopTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Process.DisposeAsync();
        await _closed;
        await _rpcServer.CloseAsync();
        Http.Dispose();
        _starting.Dispose();
    }

    private async Task CloseAtExitAsync(HostLog log)
    {
        log.Add("host", LogLevel.Information, $"Worker {Process.Id} exited with code {await Process.Exited}.");
        Channel.Close();
        await _starting.CancelAsync();
    }
}
