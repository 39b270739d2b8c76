using Delphi.FunctionsHost.Flex;
using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Timers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Delphi.FunctionsHost;

/// <summary>Stands in for Flex Consumption: one address, and for each group of functions an instance that is there only while it has work.</summary>
public sealed class FlexApp : IAsyncDisposable
{
    private readonly HostLog _log = new();
    private readonly string _appDirectory;
    private readonly FlexOptions _options;
    private readonly WebApplication _front;
    private readonly ScaleController _controller;
    private volatile ScaleGroup[] _groups = [];
    private bool _disposed;

    private FlexApp(string appDirectory, FlexOptions options)
    {
        (_appDirectory, _options) = (appDirectory, options);
        _controller = new(options.ScaleInterval, _log);
        _front = LoopbackServer.CreateBuilder(options.Host.Port, HttpProtocols.Http1, FunctionsTestHost.MaxRequestBodySize).Build();
        _front.Run(ServeAsync);
    }

    /// <summary>The front's root, without the route prefix. Every instance has it as its <c>WEBSITE_HOSTNAME</c>.</summary>
    public Uri Address { get; private set; } = null!;

    public IReadOnlyList<FunctionInfo> Functions { get; private set; } = [];

    /// <summary>Every invocation so far on any instance, oldest first.</summary>
    public IReadOnlyList<Invocation> Invocations =>
        [.. _groups.SelectMany(group => group.Instances).SelectMany(instance => instance.Invocations).OrderBy(invocation => invocation.StartedAt)];

    /// <summary>The lines of all instances, and those of the source <c>platform</c>.</summary>
    public IReadOnlyList<LogEntry> Logs => _log.Entries;

    /// <summary>Runs the app once, with no listeners, to learn its triggers as a deployment does. That is not counted as a cold start.</summary>
    public static async Task<FlexApp> StartAsync(string appDirectory, FlexOptions options)
    {
        var app = new FlexApp(appDirectory, options);
        try
        {
            await app._front.StartAsync();
            app.Address = app._front.Address();
            await app.DeployAsync();
            return app;
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }
    }

    /// <summary>Sends SIGKILL to a group's instance, if it has one, and waits until it is gone. The messages that it had stay hidden.</summary>
    public Task KillAsync(string group) => Find(group).KillAsync();

    /// <summary>Waits for a moment when no group has an instance.</summary>
    public async Task WhenAtZeroAsync(CancellationToken ct = default)
    {
        while (_groups.Select(group => group.Current).FirstOrDefault(instance => instance is not null) is { } instance)
        {
            await instance.Gone.WaitAsync(ct);
        }
    }

    /// <summary>Kills every instance.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!Interlocked.Exchange(ref _disposed, true))
        {
            await _controller.DisposeAsync();
            await Task.WhenAll(_groups.Select(group => group.CloseAsync()));
            await _front.CloseAsync();
        }
    }

    private async Task DeployAsync()
    {
        await using (var host = await StartHostAsync(new(Address, _log)))
        {
            Functions = host.Functions;
            await host.CrashAsync();
        }

        List<ScaleGroup> groups = [NewGroup(FunctionInfo.HttpGroup)];
        foreach (var function in Functions.Where(function => function.TriggerType != FunctionInfo.HttpTrigger))
        {
            var tick = function is { CanRun: true, TriggerType: FunctionInfo.TimerTrigger } ? new NextTick(function) : null;
            var group = NewGroup(function.Group, tick);
            groups.Add(group);
            if (tick is not null)
            {
                _controller.WatchTimer(group, tick);
            }
            else if (function is { CanRun: true, TriggerType: FunctionInfo.QueueTrigger })
            {
                _controller.WatchQueue(group, function);
            }
        }

        _groups = [.. groups];
    }

    private ScaleGroup NewGroup(string name, NextTick? tick = null) =>
        new(name, () => StartHostAsync(new(Address, _log, name, tick)), _options.IdleTimeout, _log);

    private Task<FunctionsTestHost> StartHostAsync(Placement placement) =>
        FunctionsTestHost.StartAsync(_appDirectory, _options.Host with { Port = 0, TimersTick = true }, placement);

    private ScaleGroup Find(string name) =>
        Array.Find(_groups, group => group.Name == name) ?? throw new ArgumentException($"The app has no group named '{name}'.", nameof(name));

    private async Task ServeAsync(HttpContext context)
    {
        if (_groups.Length == 0)
        {
            context.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
            return;
        }

        using var cutoff = new CancellationTokenSource(_options.Host.HttpCutoff);
        await Find(FunctionInfo.HttpGroup).ServeAsync(context, cutoff.Token);
    }
}
