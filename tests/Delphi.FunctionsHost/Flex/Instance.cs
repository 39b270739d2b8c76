using Delphi.FunctionsHost.Invocations;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Flex;

/// <summary>One instance, from its cold start until it is killed, for being idle or on demand.</summary>
internal sealed class Instance
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private readonly Lock _lock = new();
    private readonly TaskCompletionSource _killed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile FunctionsTestHost? _host;
    private DateTimeOffset _lastUsed;
    private int _requests;
    private bool _closed;

    public Instance(string group, Func<Task<FunctionsTestHost>> start, TimeSpan idleTimeout, HostLog log) =>
        Gone = Task.Run(() => LiveAsync(group, start, idleTimeout, log));

    /// <summary>Ends when its process has.</summary>
    public Task Gone { get; }

    public bool FailedToStart => Gone.IsCompleted && _host is null;

    public IReadOnlyList<Invocation> Invocations => _host?.Invocations ?? [];

    /// <summary>Gives false, and leaves the request alone, if the instance is on its way out.</summary>
    public async Task<bool> TryServeAsync(HttpContext context, CancellationToken cutoff)
    {
        lock (_lock)
        {
            if (_closed)
            {
                return false;
            }

            _requests++;
        }

        try
        {
            await ServeAsync(context, cutoff);
            return true;
        }
        finally
        {
            lock (_lock)
            {
                (_requests, _lastUsed) = (_requests - 1, DateTimeOffset.UtcNow);
            }
        }
    }

    /// <summary>Kills it, once it has started if it is still starting.</summary>
    public Task KillAsync()
    {
        Close();
        _killed.TrySetResult();
        return Gone;
    }

    private async Task ServeAsync(HttpContext context, CancellationToken cutoff)
    {
        await _started.Task.WaitAsync(cutoff).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // The real host holds requests while it replaces a worker.
        while (_host is { ProcessId: null } && !cutoff.IsCancellationRequested && !await Gone.EndsWithinAsync(PollInterval))
        {
        }

        if (_host is { } host && !cutoff.IsCancellationRequested)
        {
            await host.ServeAsync(context, cutoff);
        }
        else
        {
            context.Response.StatusCode = cutoff.IsCancellationRequested ? StatusCodes.Status502BadGateway : StatusCodes.Status503ServiceUnavailable;
        }
    }

    private async Task LiveAsync(string group, Func<Task<FunctionsTestHost>> start, TimeSpan idleTimeout, HostLog log)
    {
        log.Add("platform", LogLevel.Information, $"Starting an instance for '{group}'.");
        try
        {
            var host = _host = await start();
            lock (_lock)
            {
                _lastUsed = DateTimeOffset.UtcNow;
            }

            _started.SetResult();
            while (!await _killed.Task.EndsWithinAsync(PollInterval) && !CloseIfIdle(idleTimeout))
            {
                if (host.ProcessId is null)
                {
                    await host.StartWorkerAsync();
                }
            }

            // Scaling in lets a message that was taken at the last moment run to its end.
            await (_killed.Task.IsCompleted ? _killed.Task : Task.WhenAny(_killed.Task, host.DrainAsync()));
        }
        catch (Exception exception)
        {
            log.Add("platform", LogLevel.Error, $"The instance for '{group}' failed. {exception.Message}");
        }

        Close();
        _started.TrySetResult();
        if (_host is { } started)
        {
            await started.CrashAsync();
            await started.DisposeAsync();
        }

        log.Add("platform", LogLevel.Information, $"The instance for '{group}' is gone.");
    }

    private void Close()
    {
        lock (_lock)
        {
            _closed = true;
        }
    }

    private bool CloseIfIdle(TimeSpan idleTimeout)
    {
        lock (_lock)
        {
            var since = DateTimeOffset.UtcNow - idleTimeout;
            var isIdle = _requests == 0 && _lastUsed <= since && Invocations.All(invocation => invocation.EndedAt <= since);
            _closed |= isIdle;
            return isIdle;
        }
    }
}
