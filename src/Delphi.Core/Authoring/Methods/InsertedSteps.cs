using Delphi.Model.Definitions;
using Delphi.Model.State;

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
        var known = entries.Select(entry => entry.Key).Concat(run.Work.Select(work => work.Call is { IsInserted: false } call ? call.Key : null)).ToHashSet();
        var trial = new MethodInstance(setup, new(entries), run.Method!.Seen) { IsTrial = true, StandsIn = IsInserted };
        trial.Advance(run.Method.Seen);
        return trial;

        bool IsInserted(OpenCall call)
        {
            if (call.Kind != NodeKind.Step || known.Contains(call.Key) || inserted.Count >= MaxInserted)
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

    /// <summary>Gives the contradiction that would strand a run, if there is one.</summary>
    public static string? Check(MethodSetup setup, IReadOnlyList<JournalEntry> entries, RunState run)
    {
        var method = new MethodInstance(setup, new(entries), run.Method!.Seen) { IsTrial = true };
        method.Advance(method.Seen);
        return Contradictions.Find(method, run) is { } contradiction && !Fits(setup, entries, run, []) ? contradiction : null;
    }

    private static bool Fits(MethodSetup setup, IReadOnlyList<JournalEntry> entries, RunState run, HashSet<string> inserted)
    {
        var rest = run.Copy();
        rest.Work.RemoveAll(work => work.Call is { IsInserted: true });
        return Contradictions.Find(Try(setup, entries, run, inserted), rest) is null;
    }
}
