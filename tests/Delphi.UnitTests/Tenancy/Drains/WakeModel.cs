namespace Delphi.UnitTests.Tenancy.Drains;

/// <summary>A rule of the wake index's protocol to leave out.</summary>
public enum WakeFlaw
{
    None,
    NoVersionCheck,
    NoEpochLock,
    EpochNeverEnds,
    VersionReadAfterLooking,
    MarkAfterCommit,
}

/// <summary>
/// The wake index's protocol for one tenant, with two writers and two drains that each repeat without end and may die at any step.
/// Epochs and versions are only ever compared and never recur, so the model keeps just whether each one that is held is current.
/// </summary>
internal sealed class WakeModel(WakeFlaw flaw)
{
    private enum Due
    {
        Now,
        Later,
        Never,
    }

    private enum Writing
    {
        Idle,
        Locked,
        HasEpoch,
        Marked,
        OwesMark,
    }

    private enum Draining
    {
        Idle,
        HasVersion,
        Locked,
        Looked,
        Committed,
        Reporting,
    }

    /// <summary>Visits every state that can be reached, and stops at the first in which the index is later than the queue.</summary>
    /// <returns>The shortest way to that state, if there is one; how many states were seen; and whether a mark was ever cleared.</returns>
    public (string? Stranding, int States, bool Clears) Explore() => StateSpace.Explore(
        new State { Index = Due.Never }, Steps, s => s.Index > s.Earliest, (s, next) => s.Index == Due.Now && next.Index == Due.Never);

    private static State Mark(State s) => s with { Index = Due.Now, D1 = s.D1 with { IsCurrent = false }, D2 = s.D2 with { IsCurrent = false } };

    private static State EndEpoch(State s) => s with { W1 = new(s.W1.At), W2 = new(s.W2.At) };

    private IEnumerable<(string, State)> Steps(State s) =>
    [
        .. WriterSteps(s).Select(step => ($"writer 1 {step.Name}", step.Next)),
        .. WriterSteps(s.Mirror()).Select(step => ($"writer 2 {step.Name}", step.Next.Mirror())),
        .. DrainSteps(s).Select(step => ($"drain 1 {step.Name}", step.Next)),
        .. DrainSteps(s.Mirror()).Select(step => ($"drain 2 {step.Name}", step.Next.Mirror())),
        ("work due now is finished", s with { HasWorkNow = false }),
        ("work due later is finished", s with { HasWorkLater = false }),
        ("a dead writer's mark arrives", Mark(s)),
    ];

    private IEnumerable<(string Name, State Next)> WriterSteps(State s)
    {
        var writer = s.W1;
        yield return ("dies", s with { W1 = default });
        yield return ("rolls back", s with { W1 = new(Writing.Idle, HasMarkedEpoch: writer.HasMarkedEpoch) });
        switch (writer.At)
        {
            case Writing.Idle when flaw == WakeFlaw.NoEpochLock || !(s.D1.HoldsLock || s.D2.HoldsLock):
                yield return ("locks", s with { W1 = writer with { At = Writing.Locked } });
                break;
            case Writing.Locked:
                var skipsMark = writer.HasMarkedEpoch || flaw == WakeFlaw.MarkAfterCommit;
                var read = writer with { At = skipsMark ? Writing.Marked : Writing.HasEpoch, IsCurrent = true };
                yield return ("reads the epoch", s with { W1 = read });
                break;
            case Writing.HasEpoch:
                yield return ("marks", Mark(s) with { W1 = writer with { At = Writing.Marked, HasMarkedEpoch = writer.IsCurrent } });
                break;
            case Writing.Marked:
                var done = new Writer(flaw == WakeFlaw.MarkAfterCommit ? Writing.OwesMark : Writing.Idle, HasMarkedEpoch: writer.HasMarkedEpoch);
                yield return ("commits work due now", s with { W1 = done, HasWorkNow = true });
                yield return ("commits work due later", s with { W1 = done, HasWorkLater = true });
                break;
            case Writing.OwesMark:
                yield return ("marks", Mark(s) with { W1 = default });
                break;
        }
    }

    private IEnumerable<(string Name, State Next)> DrainSteps(State s)
    {
        var drain = s.D1;

        // Failing to get the lock is the same to everybody else.
        yield return ("dies or gives up", s with { D1 = default });
        switch (drain.At)
        {
            case Draining.Idle:
                yield return ("reads the version", s with { D1 = new(Draining.HasVersion, IsCurrent: true) });
                break;
            case Draining.HasVersion when flaw == WakeFlaw.NoEpochLock || !(s.W1.HoldsLock || s.W2.HoldsLock || s.D2.HoldsLock):
                yield return ("locks", s with { D1 = drain with { At = Draining.Locked } });
                break;
            case Draining.Locked:
                yield return ("looks", s with { D1 = drain with { At = Draining.Looked, Saw = s.Earliest } });
                break;
            case Draining.Looked:
                var next = drain with { At = flaw == WakeFlaw.VersionReadAfterLooking ? Draining.Committed : Draining.Reporting };
                yield return ("ends the epoch", (flaw == WakeFlaw.EpochNeverEnds ? s : EndEpoch(s)) with { D1 = next });
                break;
            case Draining.Committed:
                yield return ("reads the version", s with { D1 = drain with { At = Draining.Reporting, IsCurrent = true } });
                break;
            case Draining.Reporting:
                yield return ("reports", s with { D1 = default, Index = drain.IsCurrent || flaw == WakeFlaw.NoVersionCheck ? drain.Saw : s.Index });
                break;
        }
    }

    private readonly record struct Writer(Writing At, bool IsCurrent = false, bool HasMarkedEpoch = false)
    {
        public bool HoldsLock => At is Writing.Locked or Writing.HasEpoch or Writing.Marked;
    }

    private readonly record struct Drain(Draining At, bool IsCurrent = false, Due Saw = Due.Now)
    {
        public bool HoldsLock => At is Draining.Locked or Draining.Looked;
    }

    private readonly record struct State(Writer W1, Writer W2, Drain D1, Drain D2, Due Index, bool HasWorkNow, bool HasWorkLater)
    {
        public Due Earliest => HasWorkNow ? Due.Now : HasWorkLater ? Due.Later : Due.Never;

        public State Mirror() => this with { W1 = W2, W2 = W1, D1 = D2, D2 = D1 };
    }
}
