using System.Collections.Concurrent;
using Delphi.FaultRuns.Services;
using Delphi.Model.State;

namespace Delphi.FaultRuns.Load;

/// <summary>What an operator is to do to an order, besides retrying it until it has ended as it should, and how Delphi answered.</summary>
/// <param name="cancelAfter">How many entries its history has when it is cancelled; null if it is not.</param>
/// <param name="rollback">Whether a cancellation asks for a rollback.</param>
/// <param name="forkFrom">The step that it is forked from once it has ended; null if it is not.</param>
internal sealed class Intervention(int? cancelAfter, bool rollback, string? forkFrom)
{
    public int? CancelAfter => cancelAfter;

    public bool Rollback => rollback;

    public string? ForkFrom => forkFrom;

    /// <summary>Whether its cancellation is a termination, after which a method does not clean up.</summary>
    public bool Force { get; init; }

    public Answers Cancels { get; } = new();

    public Answers Retries { get; } = new();

    public Answers Forks { get; } = new();
}

/// <summary>The requests of one kind that were not refused. One that got no answer may or may not have taken effect.</summary>
internal sealed class Answers
{
    /// <summary>The run that each answer named.</summary>
    public List<Guid> Accepted { get; } = [];

    public int Unanswered { get; set; }
}

/// <summary>Cancels, retries and forks runs over HTTP, while the faults go on.</summary>
internal sealed class Operators(Testbed testbed)
{
    private readonly ConcurrentQueue<Task> _working = new();
    private readonly Dictionary<string, RunWatcher> _watchers =
        testbed.TenantDatabases.ToDictionary(database => database, database => new RunWatcher(testbed.Server, database));

    public void Take(Placed placed, Intervention intervention) => _working.Enqueue(placed.Workflow switch
    {
        "audit" => EndAsync(placed, intervention, "to fail", state => state.Ending is not null),
        "dispute" => EndAsync(placed, intervention, "to ask its question", state => state.Work.Exists(work => work.Call?.Key == "verdict")),
        _ => OperateAsync(placed, intervention),
    });

    public Task FinishAsync() => Task.WhenAll(_working);

    private static bool FailedAsOrdered(RunState state) =>
        state.Status == RunStatus.Failed && state.Error is { } error
        && (error.Contains("goods are gone", StringComparison.Ordinal) || error.Contains("account is closed", StringComparison.Ordinal));

    private async Task OperateAsync(Placed placed, Intervention intervention)
    {
        if (intervention.CancelAfter is { } entries)
        {
            await UntilAsync(placed, "to be under way", state => state.Sequence >= entries || state.Phase == RunPhase.Ended);
            await CancelAsync(placed, intervention);
        }

        // Release 1's retry is known to charge twice. A method's is never left to it.
        await (placed.IsPastRelease1 ? Task.CompletedTask : testbed.Fleet.Upgraded);

        // An order that is meant to fail is retried too, and fails again.
        await Wait.UntilAsync(
            async () =>
            {
                var state = await UntilAsync(placed, "to end", state => state.Phase == RunPhase.Ended);
                if (state.Status == RunStatus.Completed || (FailedAsOrdered(state) && intervention.Retries.Accepted.Count > 0))
                {
                    return true;
                }

                await AskAsync(placed, "retry", body: null, intervention.Retries);
                return false;
            },
            $"retries to see {placed.Workflow} {placed.Order.Id} through",
            Testbed.MaxWait * 2);

        // A fork has no idempotency key, so it is asked for only once.
        if (intervention.ForkFrom is { } step)
        {
            await AskAsync(placed, "fork", new { step }, intervention.Forks);
        }
    }

    private async Task EndAsync(Placed placed, Intervention intervention, string what, Func<RunState, bool> isTime)
    {
        await UntilAsync(placed, what, isTime);
        await CancelAsync(placed, intervention);
        await UntilAsync(placed, "to end, since it was cancelled", state => state.Phase == RunPhase.Ended);
    }

    private Task CancelAsync(Placed placed, Intervention intervention)
    {
        // Release 1 refuses a field that it does not know.
        object body = intervention.Force ? new { intervention.Rollback, intervention.Force } : new { intervention.Rollback };
        return Wait.UntilAsync(() => AskAsync(placed, "cancel", body, intervention.Cancels), "a cancellation to be answered", Testbed.MaxWait);
    }

    /// <summary>False if no answer came.</summary>
    private async Task<bool> AskAsync(Placed placed, string operation, object? body, Answers answers)
    {
        var path = $"{placed.Tenant.Id}/runs/{placed.Run}/{operation}";
        var reply = await testbed.ApiFor(placed).TryAsync(HttpMethod.Post, path, body, mayConflict: true);
        if (reply is not { } answer)
        {
            answers.Unanswered++;
        }
        else if (answer.TryGetProperty("runId", out var run))
        {
            answers.Accepted.Add(run.GetGuid());
        }

        return reply is not null;
    }

    private async Task<RunState> UntilAsync(Placed placed, string what, Func<RunState, bool> condition)
    {
        RunState? state = null;
        await Wait.UntilAsync(
            async () =>
            {
                state = await _watchers[placed.Tenant.Database].ReadAsync(placed.Run!.Value)
                    ?? throw new TimeoutException($"The run of {placed.Workflow} {placed.Order.Id} was accepted, and is gone.");
                return condition(state);
            },
            $"{placed.Tenant.Id}'s {placed.Workflow} {placed.Order.Id} ({placed.Run}) {what}",
            Testbed.MaxWait);
        return state!;
    }
}
