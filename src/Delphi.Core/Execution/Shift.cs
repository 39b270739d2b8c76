using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>What all of a process's workers share.</summary>
internal sealed record WorkerTools(
    LocalWorkerOptions Options, CodeBinder Binder, Quarantine Quarantine, AttemptRunner Runner, IEnumerable<IDuty> Duties, ILogger<Worker> Logger);

/// <summary>For how long a worker works.</summary>
/// <param name="StopClaiming">After this it only finishes what it holds.</param>
/// <param name="GiveBack">After this it cancels what it holds, and returns it to the queue without spending an attempt.</param>
internal sealed record Shift(CancellationToken StopClaiming, CancellationToken GiveBack)
{
    /// <summary>An idle worker leaves unless something is due within this time. Null to stay for good.</summary>
    public TimeSpan? Linger { get; init; }

    /// <summary>Whether frequent polling is needless, since work is announced, or too dear, since each poll would cost a new connection.</summary>
    public Func<bool> PollsRarely { get; init; } = () => false;

    /// <summary>The drain's deadline, if that is why its steps are being given back, and not that the host is stopping.</summary>
    public Func<TimeSpan?> PassedDeadline { get; init; } = () => null;

    /// <summary>A step that had most of a drain to itself and got nowhere would do no better in the next.</summary>
    public Outcome OutcomeOfGivingBack(Attempt attempt) =>
        PassedDeadline() is { } deadline && attempt.Age >= deadline / 2 && attempt.Context is AttemptContext { IsGettingNowhere: true }
            ? new Outcome.Overran(
                $"It was still running at Delphi:Dispatch:Deadline, {deadline}, which on Azure Functions follows from functionTimeout. " +
                "Raise that, or have the step resume from a heartbeat or from checkpoints.")
            : new Outcome.Released();
}

/// <summary>Tells other processes that a tenant has work. Only ever a nudge: nothing depends on its arriving.</summary>
internal interface IWorkAnnouncer
{
    void Announce(string tenant);

    /// <summary>Waits until what has been announced so far is on its way.</summary>
    Task FlushAsync(CancellationToken cancellation);
}
