using Delphi.Store.Timing;

namespace Delphi.Runtime.Attempts;

/// <summary>Lends a step's slot out while it waits for another run, whose steps might otherwise never get one.</summary>
internal static class StepWaits
{
    private const string Alternative = "Make that run a child, with ThenWorkflow or flow.Child, or have it send a signal.";

    private static readonly AsyncLocal<AttemptContext?> Current = new();
    private static readonly TimeSpan MinIdleTimeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan CrowdedDelay = TimeSpan.FromSeconds(2);

    public static void Enter(AttemptContext context) => Current.Value = context;

    /// <summary>How long a step's transaction may be idle before Postgres ends it. A frozen worker must not keep the user's rows locked.</summary>
    public static TimeSpan IdleLimitOf(AttemptContext context)
    {
        TimeSpan[] bounds = [context.Current.Node.Timeout ?? default, context.Store.Settings.Lease, MinIdleTimeout];
        return Durations.Min(bounds.Max(), TimeSpan.FromMilliseconds(int.MaxValue));
    }

    /// <summary>Awaits news of a run, be the caller a step or not.</summary>
    public static Task<T> ForRunAsync<T>(Task<T> news) =>
        !news.IsCompleted && Current.Value is { Current: { HasEnded: false, Worker: not null } } step ? WithoutSlotAsync(step, news) : news;

    private static async Task<T> WithoutSlotAsync<T>(AttemptContext step, Task<T> news)
    {
        var attempt = step.Current;
        if (attempt.Worker!.HasLentManySlots)
        {
            // Lending at once would draw a whole backlog into memory. Never lending could stall the worker for good.
            await ((Task)news.WaitAsync(CrowdedDelay, step.Clock)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        attempt.Worker.LendSlot(attempt);
        try
        {
            // It cannot lend its connection, which the other run may need.
            return step.OpenTransaction is null ? await news : await news.WaitAsync(IdleLimitOf(step), step.Clock);
        }
        catch (TimeoutException) when (!news.IsCompleted)
        {
            throw new NonRetryableException(
                $"The transactional step '{step.StepName}' has waited for another run for longer than its transaction can last. {Alternative}");
        }
        finally
        {
            attempt.Worker.TakeBackSlot(attempt);
        }
    }
}
