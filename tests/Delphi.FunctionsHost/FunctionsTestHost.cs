using Delphi.FunctionsHost.Http;
using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Rpc;
using Delphi.FunctionsHost.Workers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost;

/// <summary>Stands in for the Azure Functions host in front of a published isolated-worker app. Timers fire only when told to.</summary>
public sealed class FunctionsTestHost : IAsyncDisposable
{
    private const long MaxRequestBodySize = 100 * 1024 * 1024;

    private readonly HostLog _log = new();
    private readonly string _appDirectory;
    private readonly FunctionsHostOptions _options;
    private readonly HostJson _hostJson;
    private readonly Invoker _invoker;
    private readonly WebApplication _front;
    private volatile Worker? _worker;
    private volatile HttpRouter? _router;
    private bool _disposed;

    private FunctionsTestHost(string appDirectory, FunctionsHostOptions options)
    {
        _appDirectory = Path.GetFullPath(appDirectory);
        _options = options;
        _hostJson = HostJson.Read(_appDirectory);
        _invoker = new(options.FunctionTimeout ?? _hostJson.FunctionTimeout, options.FunctionTimeoutGrace, _log);
        _front = LoopbackServer.CreateBuilder(options.Port, HttpProtocols.Http1, MaxRequestBodySize).Build();
        _front.Run(ServeAsync);
    }

    /// <summary>The HTTP front's root, without the route prefix. It stays the same from one worker to the next.</summary>
    public Uri Address { get; private set; } = null!;

    /// <summary>The app's functions, in the order in which their routes are tried.</summary>
    public IReadOnlyList<FunctionInfo> Functions { get; private set; } = [];

    /// <summary>Every invocation so far, oldest first.</summary>
    public IReadOnlyList<Invocation> Invocations => _invoker.Invocations;

    public IReadOnlyList<LogEntry> Logs => _log.Entries;

    /// <summary>The worker's process, or null while there is none.</summary>
    public int? ProcessId => LiveWorker?.Process.Id;

    private Worker? LiveWorker => _worker is { Process.Exited.IsCompleted: false } worker ? worker : null;

    private Worker RequiredWorker => LiveWorker ?? throw new InvalidOperationException($"No worker is running.\n{_log.Tail}");

    public static async Task<FunctionsTestHost> StartAsync(string appDirectory, FunctionsHostOptions options)
    {
        var host = new FunctionsTestHost(appDirectory, options);
        try
        {
            await host._front.StartAsync();
            host.Address = host._front.Address();
            await host.StartWorkerAsync();
            return host;
        }
        catch
        {
            await host.DisposeAsync();
            throw;
        }
    }

    /// <summary>Launches a worker in place of one that has died. Until then the front answers 503.</summary>
    public async Task StartWorkerAsync()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (LiveWorker is not null)
        {
            throw new InvalidOperationException("A worker is already running.");
        }

        await StopWorkerAsync();
        var settings = new AppSettings(_options, Address);
        var worker = await Worker.StartAsync(_appDirectory, settings, _log);
        Functions = worker.Functions;
        _router = new(Functions, _hostJson.RoutePrefix, _options.FunctionKey, _front.Services);
        _worker = worker;
        foreach (var function in Functions)
        {
            _log.Add("host", LogLevel.Error, function.Error);
        }
    }

    /// <summary>Fires a timer and waits for it to end. Cancelling signals the function's token, and still waits.</summary>
    public Task<InvocationResult> InvokeTimerAsync(string functionName, CancellationToken ct = default)
    {
        var function = Functions.FirstOrDefault(f => f.TriggerType == FunctionInfo.TimerTrigger && f.Name == functionName)
            ?? throw new ArgumentException($"The app has no timer named '{functionName}'.", nameof(functionName));
        if (function.IsDisabled || function.Error is not null)
        {
            throw new InvalidOperationException(function.Error ?? $"Function '{functionName}' is disabled.");
        }

        var timer = new InputData { Json = """{"IsPastDue":false,"ScheduleStatus":null}""" };
        return _invoker.Start(RequiredWorker, function, timer, [], ct).Completion;
    }

    /// <summary>Waits for a moment when no invocation is running. A request that is still on its way does not count.</summary>
    public Task WhenIdleAsync() => _invoker.WhenIdleAsync();

    /// <summary>Sends SIGKILL to the worker, if there is one, and waits until it is gone.</summary>
    public async Task KillAsync()
    {
        if (_worker is { } worker)
        {
            await worker.Process.KillAsync();
            await WhenIdleAsync();
        }
    }

    /// <summary>Sends SIGSTOP to the worker.</summary>
    public void Freeze() => RequiredWorker.Process.Freeze();

    /// <summary>Sends SIGCONT to the worker.</summary>
    public void Thaw() => RequiredWorker.Process.Thaw();

    /// <summary>Asks the worker to stop, and kills it if it has not after five seconds.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!Interlocked.Exchange(ref _disposed, true))
        {
            await StopWorkerAsync();
            await WhenIdleAsync();
            await _front.CloseAsync();
        }
    }

    private async Task StopWorkerAsync()
    {
        if (Interlocked.Exchange(ref _worker, null) is { } worker)
        {
            await worker.DisposeAsync();
        }
    }

    private async Task ServeAsync(HttpContext context)
    {
        if (LiveWorker is not { } worker)
        {
            context.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
        }
        else if (await _router!.AdmitAsync(context) is { } function)
        {
            using var call = new ProxiedCall(context, _options, _log);
            await call.RunAsync(worker, function, _invoker);
        }
    }
}
