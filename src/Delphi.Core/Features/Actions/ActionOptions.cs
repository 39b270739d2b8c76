using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>What to do when nobody knows whether a call took effect: its process died, or it threw something other than a rejection.</summary>
public enum UnknownOutcome
{
    /// <summary>The step waits, holding no slot, until an operator resolves the action.</summary>
    AskOperator,

    /// <summary>The next attempt calls again with the same key. Safe only where the provider honours that key.</summary>
    Repeat,
}

/// <summary>How one external action is identified, and what happens if its outcome is unknown.</summary>
/// <typeparam name="T">The action's result.</typeparam>
public sealed record ActionOptions<T>
{
    /// <summary>Makes this one action for all of the tenant's runs that use the key. By default it belongs to its step alone.</summary>
    public string? Key { get; init; }

    /// <summary>The policy, where there is no <see cref="Reconcile"/>.</summary>
    public UnknownOutcome WhenUnknown { get; init; }

    /// <summary>Asks the provider about a call whose outcome is unknown. It gives the result, or nothing if the call never took effect.</summary>
    public Func<ActionCall, Task<Maybe<T>>>? Reconcile { get; init; }
}

/// <summary>What a call to an outside system is given.</summary>
public sealed class ActionCall
{
    internal ActionCall(Guid action, CancellationToken cancellation) => (IdempotencyKey, CancellationToken) = (action.ToString(), cancellation);

    /// <summary>The key to pass to the provider. It is the action's id, and the same for every call of the action.</summary>
    public string IdempotencyKey { get; }

    /// <summary>The attempt's token. A call that is cut off by it has an unknown outcome.</summary>
    public CancellationToken CancellationToken { get; }
}

/// <summary>How often each tenant may call one provider, across all processes.</summary>
public sealed class RateLimitOptions
{
    /// <summary>The most calls that begin in any one period.</summary>
    [Range(1, 100_000)]
    public int Calls { get; set; }

    /// <summary>The period. 1 second by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.001", "31.00:00:00")]
    public TimeSpan Per { get; set; } = TimeSpan.FromSeconds(1);
}
