using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;

namespace Delphi.FunctionsHost.Flex;

/// <summary>The functions that scale together. They have one instance at a time, or none.</summary>
internal sealed class ScaleGroup(string name, Func<Task<FunctionsTestHost>> start, TimeSpan idleTimeout, HostLog log)
{
    private readonly Lock _lock = new();
    private readonly ConcurrentQueue<Instance> _instances = new();
    private volatile Instance? _latest;
    private bool _closed;

    public string Name => name;

    /// <summary>Every instance so far, oldest first.</summary>
    public IReadOnlyCollection<Instance> Instances => _instances;

    public Instance? Current => _latest is { Gone.IsCompleted: false } instance ? instance : null;

    /// <summary>Gives its instance, starting one if there is none, or null once the group is closed.</summary>
    public Instance? Wake()
    {
        lock (_lock)
        {
            if (_closed)
            {
                return null;
            }

            if (Current is null)
            {
                _instances.Enqueue(_latest = new(name, start, idleTimeout, log));
            }

            return _latest;
        }
    }

    public async Task ServeAsync(HttpContext context, CancellationToken cutoff)
    {
        while (Wake() is { } instance)
        {
            if (await instance.TryServeAsync(context, cutoff))
            {
                return;
            }

            await instance.Gone;
        }

        context.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
    }

    public Task KillAsync() => Current?.KillAsync() ?? Task.CompletedTask;

    public Task CloseAsync()
    {
        lock (_lock)
        {
            _closed = true;
        }

        return KillAsync();
    }
}
