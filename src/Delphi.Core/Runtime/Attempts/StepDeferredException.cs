using System.Runtime.CompilerServices;
using Delphi.Model.Transitions.Events;

namespace Delphi.Runtime.Attempts;

/// <summary>Unwinds a step that must wait. Its token is left alone, since cancelling that would cut off the step's other calls.</summary>
internal sealed class StepDeferredException : OperationCanceledException
{
    // Kept by the context, since a step may swallow the exception or wrap it in one of its own.
    private static readonly ConditionalWeakTable<StepContext, Outcome.Deferred> Asked = [];
    private static readonly Lock Asking = new();

    private StepDeferredException(string reason)
        : base(reason)
    {
    }

    /// <summary>Defers the step for <paramref name="delay"/>, or until it is woken if that is null. The shortest of its waits counts.</summary>
    public static StepDeferredException For(StepContext context, TimeSpan? delay, string reason)
    {
        lock (Asking)
        {
            if (AskedOf(context) is not { } earlier || delay < (earlier.Delay ?? TimeSpan.MaxValue))
            {
                Asked.AddOrUpdate(context, new(delay, reason));
            }
        }

        return new(reason);
    }

    public static Outcome.Deferred? AskedOf(StepContext context) => Asked.TryGetValue(context, out var deferred) ? deferred : null;

    public static void ThrowIfAsked(StepContext context)
    {
        if (AskedOf(context) is { } deferred)
        {
            throw new StepDeferredException(deferred.Reason);
        }
    }
}
