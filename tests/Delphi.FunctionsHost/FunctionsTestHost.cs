using Delphi.FunctionsHost.Flex;
using Delphi.FunctionsHost.Http;
using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Listeners;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Queues;
using Delphi.FunctionsHost.Timers;
using Delphi.FunctionsHost.Workers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost;

/// <summary>Stands in for the Azure Functions host in front of a published isolated-worker app.</summary>
public sealed class FunctionsTestHost : IAsyncDisposable
{
    internal const long MaxRequestBodySize = 100 * 1024 * 1024;

    private readonly HostLog _log;
    private readonly string _appDirectory;
    private readonly FunctionsHostOptions _options;
    private readonly Placement? _placement;
    private readonly Invoker _invoker;
    private readonly SiteCors _cors;
    private readonly WebApplication _front;
    private volatile Worker? _worker;
    private volatile HttpRouter? _router;
    private volatile RequestSlots? _slots;
    private volatile ListenerSet? _listeners;
    private bool _hostIsUp;
    private bool _disposed;

    private FunctionsTestHost(string appDirectory, FunctionsHostOptions options, Placement? placement)
    {
        _appDirectory = Path.GetFullPath(appDirectory);
        _options = options;
        _placement = placement;
        _log = placement?.Log ?? new();
        _invoker = new(options, _log);
        _cors = new(options.AllowedOrigins);
        _front = LoopbackServer.CreateBuilder(options.Port, HttpProtocols.Http1, MaxRequestBodySize).Build();
        _front.Run(async context =>
        {
            using var cutoff = new CancellationTokenSource(options.HttpCutoff);
            await ServeAsync(context, cutoff.Token);
        });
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

    /// <summary>How many requests wait for one of the slots that <see cref="FunctionsHostOptions.HttpConcurrency"/> allows.</summary>
    public int WaitingRequests => _slots?.Waiting ?? 0;

    private Worker? LiveWorker => _worker is { Process.Exited.IsCompleted: false } worker ? worker : null;

    private Worker RequiredWorker => LiveWorker ?? throw new InvalidOperationException($"No worker is running.\n{_log.Tail}");

    public static Task<FunctionsTestHost> StartAsync(string appDirectory, FunctionsHostOptions options) => StartAsync(appDirectory, options, null);

    /// <summary>Launches a worker in place of one that has died. Until then the front answers 503, and no timer or queue is served.</summary>
    public async Task StartWorkerAsync()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (LiveWorker is not null)
        {
            throw new InvalidOperationException("A worker is already running.");
        }

        await StopWorkerAsync();
        var settings = new AppSettings(_appDirectory, _options, _placement?.Address ?? Address);
        var worker = await Worker.StartAsync(_appDirectory, settings, _log);
        Functions = worker.Functions;
        _router = new(Functions, worker.HostJson.RoutePrefix, _options.FunctionKey, _front.Services);
        _slots = new(_options.HttpConcurrency ?? worker.HostJson.HttpConcurrency);
        _worker = worker;
        foreach (var function in Functions)
        {
            _log.Add("host", LogLevel.Error, function.Error);
        }

        StartListeners(worker);
    }

    /// <summary>Fires a timer and waits for it to end. Cancelling signals the function's token, and still waits.</summary>
    public Task<InvocationResult> InvokeTimerAsync(string functionName, CancellationToken ct = default)
    {
        var function = Functions.FirstOrDefault(f => f.TriggerType == FunctionInfo.TimerTrigger && f.Name == functionName)
            ?? throw new ArgumentException($"The app has no timer named '{functionName}'.", nameof(functionName));
        if (!function.CanRun)
        {
            throw new InvalidOperationException(function.Error ?? $"Function '{functionName}' is disabled.");
        }

        return _invoker.Start(RequiredWorker, function, TimerListener.Tick, [], ct).Completion;
    }

    /// <summary>Waits for a moment when no invocation is running. A request that is still on its way does not count.</summary>
    public Task WhenIdleAsync() => _invoker.WhenIdleAsync();

    /// <summary>Sends SIGKILL to the worker, if there is one, and waits until it is gone. The host releases the messages that it had.</summary>
    public async Task KillAsync()
    {
        if (_worker is { } worker)
        {
            await worker.Process.KillAsync();
            await WhenIdleAsync();
            await DrainAsync();
        }
    }

    /// <summary>Plays the loss of the whole instance: the worker is killed, and its messages stay hidden until their leases end.</summary>
    public Task CrashAsync()
    {
        _listeners?.Abandon();
        _hostIsUp = false;
        return KillAsync();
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

    internal static async Task<FunctionsTestHost> StartAsync(string appDirectory, FunctionsHostOptions options, Placement? placement)
    {
        var host = new FunctionsTestHost(appDirectory, options, placement);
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

    /// <summary>Stops the timers and the polling of queues, and waits for what they have begun.</summary>
    internal Task DrainAsync() => _listeners?.DrainAsync() ?? Task.CompletedTask;

    internal async Task ServeAsync(HttpContext context, CancellationToken cutoff)
    {
        // As in the real host, the line comes before routing, so a request that will be refused waits too.
        using var slot = await (_slots ?? RequestSlots.Unlimited).TakeAsync(context.RequestAborted, cutoff);
        if (slot is null)
        {
            context.Response.StatusCode = StatusCodes.Status502BadGateway;
        }
        else if (LiveWorker is not { } worker)
        {
            context.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
        }
        else
        {
            await _cors.ServeAsync(context, async _ =>
            {
                if (await _router!.AdmitAsync(context) is { } function)
                {
                    using var call = new ProxiedCall(context, _options, _log);
                    await call.RunAsync(worker, function, _invoker, cutoff);
                    slot.KeepUntil(call.Ended);
                }
            });
        }
    }

    private void StartListeners(Worker worker)
    {
        var listeners = _listeners = new(worker, _invoker, _log);
        foreach (var function in Functions.Where(function => function.CanRun && (_placement is null || _placement.Group == function.Group)))
        {
            if (function.TriggerType == FunctionInfo.QueueTrigger)
            {
                listeners.Add(new QueueListener(function, worker.HostJson.Queues, _options.QueueLease, listeners).RunAsync);
            }
            else if (function.TriggerType == FunctionInfo.TimerTrigger && _options.TimersTick)
            {
                // A real host outlives its worker, so a second worker gets no run at startup.
                var timer = new TimerListener(function, _placement?.Timer ?? new(function), function.RunOnStartup && !_hostIsUp, listeners);
                listeners.Add(timer.RunAsync);
            }
        }

        _hostIsUp = true;
    }

    private async Task StopWorkerAsync()
    {
        var listeners = Interlocked.Exchange(ref _listeners, null);
        listeners?.Cancel();
        if (Interlocked.Exchange(ref _worker, null) is { } worker)
        {
            await worker.DisposeAsync();
        }

        if (listeners is not null)
        {
            await listeners.DisposeAsync();
        }
    }
}
