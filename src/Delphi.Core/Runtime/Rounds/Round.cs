using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Rounds;

/// <summary>One transaction of a worker: what it is to do and, once the <see cref="RoundRunner"/> has run it, what it did.</summary>
/// <param name="ended">The attempts whose outcomes are to be stored.</param>
/// <param name="mayClaim">False once the worker is winding down.</param>
internal sealed class Round(List<Attempt> ended, bool mayClaim)
{
    public List<Attempt> Ended => ended;

    public ILookup<Guid, Attempt> EndedByRun { get; } = ended.ToLookup(attempt => attempt.RunId);

    public bool MayClaim => mayClaim;

    /// <summary>Whether it looks at the queue. Otherwise it claims only what its outcomes make ready.</summary>
    public bool Scans { get; init; } = true;

    /// <summary>The runs that it decides as their claims left them, and does not lock.</summary>
    public Dictionary<Guid, LockedRun> Assumed { get; } = [];

    public bool LocksNothing => !Scans && Assumed.Count == EndedByRun.Count;

    /// <summary>Whether it is likely to be large or slow, and so should not share a transaction with other tenants.</summary>
    public bool GoesAlone { get; init; } = true;

    public bool EndsStuckSessions { get; init; }

    /// <summary>If set, other runs are left alone.</summary>
    public HashSet<Guid>? OnlyRuns { get; private init; }

    /// <summary>If set, why its only run cannot be written. That run is then postponed.</summary>
    public Exception? WriteError { get; private init; }

    /// <summary>The runs that it has read. An error before the first, such as a credential's, says nothing about any.</summary>
    public List<Guid> Loaded { get; } = [];

    public List<Claim> Claims { get; } = [];

    /// <summary>How many of its claims have taken a free slot, as opposed to an ended attempt's.</summary>
    public int Reserved { get; set; }

    /// <summary>The attempts whose run another transaction held. They go into a later round.</summary>
    public List<Attempt> Deferred { get; } = [];

    public bool MadeProgress { get; set; }

    /// <summary>The code that it has found the worker to be without.</summary>
    public List<long> NewlyMissing { get; } = [];

    public bool FoundStranded => NewlyMissing.Count > 0;

    /// <summary>Spares it the locking of runs whose step has completed. Any other outcome is likely to set a timer, or to start a run.</summary>
    public Round AssumingKnownRuns()
    {
        foreach (var run in EndedByRun)
        {
            if (run.Count() == 1 && run.First() is { KnowsRun: true } attempt
                && attempt.Outcome is Outcome.Completed { Next: null or { IsSimple: true } } or Outcome.Turn { IsSimple: true })
            {
                Assumed[run.Key] = attempt.Claim.Run;
            }
        }

        return this;
    }

    /// <summary>Smaller rounds that together do what this one could not. Null if it is down to storing one outcome.</summary>
    public Round[]? Split(Exception error)
    {
        if (ended.Count == 0)
        {
            return Loaded.Count == 1 ? PostponeOnlyRun(error) : HalveRuns();
        }

        if (mayClaim)
        {
            return SeparateOutcomesFromClaims();
        }

        return ended.Count == 1 ? null : HalveOutcomes();
    }

    private static IEnumerable<T[]> Halves<T>(List<T> items) => items.Chunk((items.Count + 1) / 2);

    private Round[] PostponeOnlyRun(Exception error) => [new([], mayClaim) { OnlyRuns = [.. Loaded], WriteError = error }];

    private Round[] HalveRuns() => [.. Halves(Loaded).Select(half => new Round([], mayClaim) { OnlyRuns = [.. half] })];

    private Round[] SeparateOutcomesFromClaims() => [new(ended, mayClaim: false), new([], mayClaim: true)];

    private Round[] HalveOutcomes() => [.. Halves(ended).Select(half => new Round([.. half], mayClaim: false))];
}
