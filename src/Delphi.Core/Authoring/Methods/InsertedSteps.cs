using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Authoring.Methods;

/// <summary>
/// Tells a step that new code has inserted from one that it has renamed. Both come where the journal has something else, and running a
/// renamed step would do its work twice. So a trial takes the unknown steps as done, and sees whether the journal then fits.
/// </summary>
internal static class InsertedSteps
{
    private const int MaxInserted = 10_000;

    /// <summary>Replays a method with such steps taken as done.</summary>
    /// <param name="setup">The method.</param>
    /// <param name="entries">Its journal.</param>
    /// <param name="run">Its run.</param>
    /// <param name="inserted">Gets their keys.</param>
    public static MethodInstance Try(MethodSetup setup, IReadOnlyList<JournalEntry> entries, RunState run, ICollection<string> inserted)
    {
        // One more call of a name that the run has used may be the old one, moved along by a new one that has taken its count.
        var known = entries.Where(entry => entry is { Kind: <= EntryKind.Dropped, IsInserted: false }).Select(entry => entry.Key!)
            .Concat(run.Work.Where(work => work.Call is { IsInserted: false }).Select(work => work.Call!.Key))
            .Select(ScopeAndName).ToHashSet();
        var trial = new MethodInstance(setup, new(entries), run.Method!.Seen) { IsTrial = true, StandsIn = IsInserted };
        trial.Advance(run.Method.Seen);
        return trial;

        bool IsInserted(OpenCall call)
        {
            if (call.Kind != NodeKind.Step || known.Contains(ScopeAndName(call.Key)) || inserted.Count >= MaxInserted)
            {
                return false;
            }

            inserted.Add(call.Key);
            return true;
        }
    }

    /// <summary>The keys of the steps that account for a contradiction; none if they do not.</summary>
    public static HashSet<string> Find(MethodInstance method, RunState run)
    {
        HashSet<string> inserted = [];
        return Fits(method.Setup, method.Journal.Stored, run, inserted) ? inserted : [];
    }

    /// <summary>Finds what a run's next turns would do, without taking them.</summary>
    public static ReplayForecast Check(MethodSetup setup, IReadOnlyList<JournalEntry> entries, RunState run)
    {
        var method = new MethodInstance(setup, new(entries), run.Method!.Seen) { IsTrial = true };
        method.Advance(method.Seen);
        if (run.Phase == RunPhase.RollingBack)
        {
            return new((TurnTaker.Take(method, run) as Outcome.Stranded)?.Reason, []);
        }

        HashSet<string> inserted = [];
        if (Contradictions.Find(method, run) is { } contradiction)
        {
            return Fits(setup, entries, run, inserted) ? new(null, inserted) : new(contradiction, []);
        }

        if (run.Method.Stage != MethodStage.Running || method.IsRewound)
        {
            return new(null, []);
        }

        // A new step that nothing awaits yet contradicts nothing. At the limit, though, a step that is not stored is waiting its turn.
        if (run.Work.Count(work => work.Call?.Spec.Kind == NodeKind.Step) < JournalLimits.MaxOpenSteps && run.Method.Seen == run.Method.Length)
        {
            Try(setup, entries, run, inserted);
        }

        // The results that no turn has read yet must fit too.
        method.Advance(run.Method.Length);
        return method.Mismatch is { } mismatch ? new(mismatch, []) : new(null, inserted);
    }

    /// <summary>Finds an open call in a replay, and failing that in a trial.</summary>
    public static OpenCall? FindOpen(MethodSetup setup, IReadOnlyList<JournalEntry> entries, RunState run, string key)
    {
        var method = new MethodInstance(setup, new(entries), run.Method!.Seen) { IsTrial = true };
        method.Advance(method.Seen);
        return method.Calls.Find(key) ?? Try(setup, entries, run, []).Calls.Find(key);
    }

    /// <summary>Finds a step that is to be rolled back. New steps before it are not run for a run that is ending.</summary>
    public static OpenCall? FindUndoable(MethodInstance method, RunState run, string key) =>
        (method.Calls.FindEvenIfEnded(key) ?? Try(method.Setup, method.Journal.Stored, run, []).Calls.FindEvenIfEnded(key))
            is { Code.Rollback: not null } step
            ? step
            : null;

    private static (string Scope, string Name) ScopeAndName(string key) => (CallKeys.Split(key).Scope, CallKeys.NameOf(key));

    private static bool Fits(MethodSetup setup, IReadOnlyList<JournalEntry> entries, RunState run, HashSet<string> inserted)
    {
        var rest = run.Copy();
        rest.Work.RemoveAll(work => work.Call is { IsInserted: true });
        return Contradictions.Find(Try(setup, entries, run, inserted), rest) is null;
    }
}
