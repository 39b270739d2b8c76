using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;

namespace Delphi.Runtime.Workers;

/// <summary>For how long a worker works.</summary>
/// <param name="StopClaiming">After this it only finishes what it holds.</param>
/// <param name="GiveBack">After this it cancels what it holds, and returns it to the queue without spending an attempt.</param>
internal sealed record WorkerLifetime(CancellationToken StopClaiming, CancellationToken GiveBack)
{
    /// <summary>An idle worker leaves unless something is due within this time. Null to stay for good.</summary>
    public TimeSpan? Linger { get; init; }

    /// <summary>If set, a drain whose tenant keeps coming back with more work waits a moment for it.</summary>
    public IdleStay? IdleStay { get; init; }

    /// <summary>Whether it may do that just now.</summary>
    public Func<bool> MayStayIdle { get; init; } = () => true;

    /// <summary>
    /// The start that a drain was begun for, if any. It stays until that has ended. It is given its work, so it need not scan before it polls;
    /// if it leaves first, its report finds whatever else is due.
    /// </summary>
    public Task? FirstStart { get; init; }

    /// <summary>Whether it leaves when it is idle, as opposed to being a standing worker.</summary>
    public bool IsDrain => Linger is not null;

    /// <summary>Whether frequent polling is needless, since work is announced, or too costly, since each poll would cost a new connection.</summary>
    public Func<bool> PollsRarely { get; init; } = () => false;

    /// <summary>The drain's deadline, if that is why its steps are being given back, and not that the host is stopping.</summary>
    public Func<TimeSpan?> PassedDeadline { get; init; } = () => null;

    public Outcome OutcomeOfGivingBack(Attempt attempt) => PassedDeadline() is { } deadline && WouldOverrunAgain(attempt, deadline)
        ? new Outcome.Overran(
            $"It was still running at Delphi:Dispatch:Deadline, {deadline}, which on Azure Functions follows from functionTimeout. " +
            "Raise that, or have the step resume from a heartbeat or from checkpoints.")
        : new Outcome.Released();

    // A step that had most of a drain to itself and got nowhere would do no better in the next.
    private static bool WouldOverrunAgain(Attempt attempt, TimeSpan deadline) =>
        attempt.Age >= deadline / 2 && attempt.Context is AttemptContext { HasMadeNoProgress: true };
}
