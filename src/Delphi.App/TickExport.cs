using System.Collections.Concurrent;
using Microsoft.Azure.Functions.Worker;
using Microsoft.Azure.Functions.Worker.Middleware;
using OpenTelemetry.Metrics;

namespace Delphi.App;

/// <summary>
/// Exports metrics inside a timer's first invocation, and then once a minute. The periodic export first comes after a minute, which
/// an instance need not live to see, and the alert on silent timers would then fire for timers that tick.
/// </summary>
internal sealed class TickExport(MeterProvider metrics) : IFunctionsWorkerMiddleware
{
    private const long EveryMs = 60_000;

    // A slow export goes on alone, since a tick that is still running holds up the next.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(3);

    private readonly ConcurrentDictionary<string, long> _dueAt = new();

    public async Task Invoke(FunctionContext context, FunctionExecutionDelegate next)
    {
        await next(context);
        var function = context.FunctionDefinition;
        if (function.Name is "DelphiWake" or "DelphiCron" or "DelphiTimeouts" && Environment.TickCount64 >= _dueAt.GetValueOrDefault(function.Name))
        {
            _dueAt[function.Name] = Environment.TickCount64 + EveryMs;
            await ((Task)Task.Run(() => metrics.ForceFlush()).WaitAsync(LongestWait)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
