using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>
/// The calls that one scope made before a retry. Calls of one name are counted in the order that they come, and after a retry that order
/// may differ: branches overtake each other, and a handler of the failure is not reached. So a call is matched to its earlier self by the
/// call that it follows, and the counts of other branches are left to them. Keys here are without their scope.
/// </summary>
internal sealed class PastScope
{
    private readonly Dictionary<string, JournalEntry> _past = [];
    private readonly ILookup<(string Name, string? Follows), string> _bySuccession;
    private readonly List<(string? Call, int Entry)> _failures = [];

    /// <param name="scope">The scope.</param>
    /// <param name="entries">Its entries, oldest first.</param>
    /// <param name="takenBack">The failures and cancellations, in any scope, that retries have taken back.</param>
    public PastScope(string scope, IEnumerable<JournalEntry> entries, IEnumerable<JournalEntry> takenBack)
    {
        foreach (var entry in entries)
        {
            _past[entry.Key![scope.Length..]] = entry;
        }

        // Counts rise with the keys' length, and then with their text.
        _bySuccession = _past.Keys.OrderBy(key => key.Length).ThenBy(key => key, StringComparer.Ordinal)
            .ToLookup(key => (CallKeys.NameOf(key), _past[key].Follows));
        _failures.AddRange(
            from failure in takenBack
            where failure.Key?.StartsWith(scope, StringComparison.Ordinal) != false
            select (failure.Key?[scope.Length..].Split(':', '[')[0], failure.Number));
    }

    /// <summary>The key that a call had before, if it followed the same call then.</summary>
    public string? Match(string name, string? follows, int input, Dictionary<string, string?> made) =>
        _bySuccession[(name, follows)].FirstOrDefault(key => !made.ContainsKey(key) && !IsAnotherCall(key, input));

    /// <summary>Whether a call that has no match may take a key.</summary>
    /// <param name="key">The key.</param>
    /// <param name="follows">The call that it follows.</param>
    /// <param name="input">The hash of its input.</param>
    /// <param name="made">The calls that the replay has made, each with the one that it follows.</param>
    /// <param name="hasOtherBranches">Whether any call is open.</param>
    public bool IsFree(string key, string? follows, int input, Dictionary<string, string?> made, bool hasOtherBranches)
    {
        if (!_past.ContainsKey(key))
        {
            return true;
        }

        var reached = PastChain(key).Skip(1).FirstOrDefault(made.ContainsKey);
        return !IsAnotherCall(key, input) && (!hasOtherBranches || reached is null || Chain(follows, made.GetValueOrDefault).Contains(reached));
    }

    // Tries that went different ways can leave a circle.
    private static IEnumerable<string> Chain(string? key, Func<string, string?> before)
    {
        for (HashSet<string> seen = []; key is not null && seen.Add(key); key = before(key))
        {
            yield return key;
        }
    }

    private IEnumerable<string> PastChain(string? key) => Chain(key, each => _past.GetValueOrDefault(each)?.Follows);

    // A step class has one name wherever it is used, so the mail that said "declined" must not pass for the receipt.
    private bool IsAnotherCall(string key, int input) =>
        _past[key].Input != input && _failures.Exists(failure => Answers(key, failure.Call, failure.Entry));

    /// <summary>Whether the failed call's own branch made it after the failure, other than by going on to its next such call.</summary>
    private bool Answers(string key, string? failed, int failure)
    {
        if (_past[key].MadeAt < failure || failed is null)
        {
            return _past[key].MadeAt >= failure;
        }

        var before = PastChain(failed).ToHashSet();
        return PastChain(key).TakeWhile(each => !before.Contains(each))
            .All(each => _past.GetValueOrDefault(each)?.MadeAt >= failure && CallKeys.NameOf(each) != CallKeys.NameOf(failed));
    }
}
