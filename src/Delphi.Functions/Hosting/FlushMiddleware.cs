using Delphi.Client.Starts;
using Delphi.Hosting;
using Delphi.Runtime.Notifications;
using Delphi.Tenancy.Alarms;
using Microsoft.Azure.Functions.Worker;
using Microsoft.Azure.Functions.Worker.Middleware;

namespace Delphi.Functions.Hosting;

/// <summary>
/// Keeps every invocation, the user's own too, open until the starts that it buffered are written and its own hints have left. An
/// instance may be frozen or removed as soon as its last invocation ends.
/// </summary>
internal sealed class FlushMiddleware(StartBuffer buffer, IWorkAnnouncer announcer, AlarmSetter alarms, HttpSlots slots, DispatchOptions options)
    : IFunctionsWorkerMiddleware
{
    // A hint that takes longer, as when it starts another instance from cold, goes on alone; the wake index covers its loss.
    private static readonly TimeSpan HintWait = TimeSpan.FromSeconds(1);

    // Must fit the margin that a drain leaves before functionTimeout.
    private static readonly TimeSpan AfterDrain = TimeSpan.FromSeconds(5);

    public async Task Invoke(FunctionContext context, FunctionExecutionDelegate next)
    {
        // With an empty routePrefix, a drain comes through the catch-all function.
        var mayDrain = context.FunctionDefinition.Name.StartsWith("Delphi", StringComparison.Ordinal)
            || context.GetHttpContext()?.Request.Path == "/api/dispatch/worker";
        var own = OwnHints.Begin();
        try
        {
            await buffer.FlushingAsync(() => next(context), options.Budget);
        }
        finally
        {
            // Steps run outside their invocation's context, so a drain waits for whatever is buffered. So do timers and alarms, which
            // thereby pick up what a dead process left in Redis.
            if (mayDrain)
            {
                await WaitAsync(context, buffer.FlushAsync(AfterDrain), AfterDrain);
            }

            // The first alarm of a process waits for a token, which its writer may not have waited out.
            if (own.IsAny)
            {
                await WaitAsync(context, Task.WhenAll(announcer.WhenSent(own.Includes), alarms.WhenSetAsync(AfterDrain)), HintWait);
            }
        }
    }

    // Requests that all waited for their hints would leave those no slot. Where none may wait, others are keeping the instance up.
    private async Task WaitAsync(FunctionContext context, Task flush, TimeSpan longest)
    {
        var needsSlot = !flush.IsCompleted && context.GetHttpContext() is not null;
        using var slot = needsSlot ? slots.TryWait(evenIfAlone: true) : null;
        if (slot is not null || !needsSlot)
        {
            await flush.WaitAsync(longest, EngineClock.Clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
