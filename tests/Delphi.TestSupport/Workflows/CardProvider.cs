using System.Collections.Concurrent;

namespace Delphi.TestSupport.Workflows;

/// <summary>A payment provider that honours idempotency keys.</summary>
internal sealed class CardProvider
{
    private readonly ConcurrentDictionary<string, int> _charges = new();
    private readonly ConcurrentDictionary<string, int> _refunds = new();

    /// <summary>The amounts that it charges without answering.</summary>
    public Predicate<int> LosesReplyTo { get; set; } = _ => false;

    /// <summary>The amounts that were charged and not refunded, in ascending order.</summary>
    public int[] Standing => [.. _charges.Where(charge => !_refunds.ContainsKey(charge.Key)).Select(charge => charge.Value).Order()];

    /// <summary>Gives the charge's id.</summary>
    public Task<string> ChargeAsync(int amount, StepContext step) => step.CallAsync(
        "cards",
        "charge",
        call =>
        {
            _charges.TryAdd(call.IdempotencyKey, amount);
            return LosesReplyTo(amount) ? throw new TimeoutException("No reply.") : Task.FromResult(call.IdempotencyKey);
        },
        new() { WhenUnknown = UnknownOutcome.Repeat });

    public Task RefundAsync(int amount, string charge, StepContext step) => Task.FromResult(_refunds.TryAdd(charge, amount));
}
