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

    private readonly HashSet<string> _scopes;
    private readonly HashSet<int> _settled;
    private readonly Dictionary<int, JournalEntry> _causes;
    private readonly IReadOnlyList<TakenBack> _takenBack;

    public PastCalls(int rewind, List<JournalEntry> calls, IEnumerable<Delivery> standing, LoopSaves loops, IReadOnlyList<TakenBack> takenBack)
    {
        (Rewind, _scopes, _takenBack) = (rewind, [.. calls.Select(entry => CallKeys.Split(entry.Key!).Scope)], takenBack);
        var results = standing.Where(each => each is { IsOptional: false, Entry: { IsResult: true, IsInserted: false } });
        _settled = [.. results.Select(each => each.Entry.Number)];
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

    /// <summary>The number of that retry or fork.</summary>
    public int Rewind { get; }

    public bool HasAnyIn(string scope) => _scopes.Contains(scope);

    /// <summary>Whether every replay must come to the call just where it was made, so that no other may take its key.</summary>
    public bool IsSettled(JournalEntry call) => _settled.Contains(call.Number);

    /// <summary>Those in a scope or below it, each with the key there of the call that holds it. A cancellation is in all, with none.</summary>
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
            if ((isLooping || open.Contains(cause.Key!)) && !AreInDifferentItems(call.Key!, cause.Key!))
            {
                return true;
            }
        }

        return false;
    }

    // An item of a fan-out starts when any other leaves the window, so which one that was says nothing about its calls.
    private static bool AreInDifferentItems(string key, string other)
    {
        var shared = key.AsSpan(0, key.AsSpan().CommonPrefixLength(other));
        return shared.LastIndexOf('[') > shared.LastIndexOf(']');
    }
}
