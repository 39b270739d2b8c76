using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>A failure or a cancellation that a retry has taken back.</summary>
/// <param name="Entry">Its entry.</param>
/// <param name="Until">
/// Calls recorded before this number may have been made in answer to it. It is 0 after a rollback, which changes inputs too.
/// </param>
internal sealed record TakenBack(JournalEntry Entry, int Until);

/// <summary>The calls that a method made before its latest retry or fork, less those in passes that had ended by then.</summary>
internal sealed class PastCalls
{
    private const int MaxCauses = 1000;

    private readonly ILookup<string, JournalEntry> _byScope;
    private readonly Dictionary<int, JournalEntry> _causes;
    private readonly IReadOnlyList<TakenBack> _takenBack;

    public PastCalls(List<JournalEntry> calls, LoopSaves loops, IReadOnlyList<TakenBack> takenBack)
    {
        (_byScope, _takenBack) = (calls.ToLookup(entry => CallKeys.Split(entry.Key!).Scope), takenBack);
        _causes = calls.ToDictionary(entry => entry.Number);

        // What followed a pass that is gone has the loop as its cause.
        foreach (var began in calls.Where(entry => entry.Kind == EntryKind.Made).Reverse())
        {
            if (loops.GetValueOrDefault(began.Key!) is { } save && save.MadeAt > began.MadeAt)
            {
                _causes[save.MadeAt] = began with { Kind = EntryKind.LoopSaved };
            }
        }
    }

    /// <summary>Null unless the scope has any.</summary>
    public IEnumerable<JournalEntry>? In(string scope) => _byScope.Contains(scope) ? _byScope[scope] : null;

    /// <summary>Those in a scope or below it, each with the key there of the call that holds it. A cancellation is everywhere, and has none.</summary>
    public List<(string? Call, TakenBack Failure)> TakenBackIn(string scope) =>
    [
        .. from failure in _takenBack
           where failure.Entry.Key?.StartsWith(scope, StringComparison.Ordinal) != false
           select (failure.Entry.Key?[scope.Length..].Split(':', '[')[0], failure),
    ];

    /// <summary>Whether a call was made on the result of one that is still open, however indirectly.</summary>
    public bool AwaitsItsCause(JournalEntry call, ICollection<string> open)
    {
        var cause = call;
        for (var steps = 0; steps < MaxCauses && _causes.TryGetValue(cause.MadeAt, out cause); steps++)
        {
            var passes = cause.Kind == EntryKind.LoopSaved ? $"{cause.Key}[" : null;
            var isLooping = passes is not null && !call.Key!.StartsWith(passes, StringComparison.Ordinal)
                && open.Any(key => key.StartsWith(passes, StringComparison.Ordinal));
            if (isLooping || open.Contains(cause.Key!))
            {
                return true;
            }
        }

        return false;
    }
}
