using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>A call that is about to be given its key.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Follows">The call that its branch made before it.</param>
/// <param name="MadeAt">The method's position.</param>
/// <param name="Ordinal">How many of its name came before it at that position.</param>
/// <param name="Input">The hash of its input.</param>
internal readonly record struct CallOrigin(string Name, string? Follows, int MadeAt, int Ordinal, int Input);

/// <summary>
/// Gives keys to the calls of a scope that made some before a retry. Calls of one name are counted in the order that they come, and that may
/// now differ: branches overtake each other, and a handler of the failure is not reached. A call that is on record at this position gets
/// the key that it had. Any other is matched to its earlier self, and leaves other branches their counts. Keys here are without their scope.
/// </summary>
internal sealed class PastScope
{
    private readonly PastCalls _all;
    private readonly HashSet<string> _settled = [];
    private readonly Dictionary<string, JournalEntry> _past = [];
    private readonly Dictionary<string, string?> _made = [];
    private readonly Dictionary<(string Name, int MadeAt, int Ordinal), string> _byPlace = [];
    private readonly Dictionary<(string Name, string? Follows), LinkedList<string>> _byBranch;
    private readonly Dictionary<string, (LinkedList<string> Skipped, int Counted)> _byName = [];
    private readonly List<(string? Call, TakenBack Failure)> _takenBack;

    /// <param name="all">The calls of all scopes before the latest retry.</param>
    /// <param name="scope">The scope.</param>
    /// <param name="entries">Its calls, oldest first, with those since that retry.</param>
    public PastScope(PastCalls all, string scope, IEnumerable<JournalEntry> entries)
    {
        foreach (var entry in entries)
        {
            var key = entry.Key![scope.Length..];
            _byPlace[(CallKeys.NameOf(key), entry.MadeAt, entry.Ordinal)] = key;
            if (entry.Number < all.Rewind)
            {
                _past[key] = entry;
                _ = all.IsSettled(entry) ? _settled.Add(key) : _settled.Remove(key);
            }
        }

        // Counts rise with the keys' length, and then with their text.
        _byBranch = _past.Keys.OrderBy(key => key.Length).ThenBy(key => key, StringComparer.Ordinal)
            .GroupBy(key => (CallKeys.NameOf(key), _past[key].Follows)).ToDictionary(keys => keys.Key, keys => new LinkedList<string>(keys));
        (_all, _takenBack) = (all, all.TakenBackIn(scope));
    }

    /// <summary>Gives a call its key, and says whether it is on record in this very place.</summary>
    /// <param name="call">The call.</param>
    /// <param name="open">The whole keys of the calls that the method is waiting for.</param>
    public (string Key, bool IsOnRecord) Take(CallOrigin call, ICollection<string> open)
    {
        var same = _byPlace.GetValueOrDefault((call.Name, call.MadeAt, call.Ordinal)) is { } known && !_made.ContainsKey(known) ? known : null;
        var key = same ?? First(_byBranch.GetValueOrDefault((call.Name, call.Follows)), IsFree) ?? LowestCount(call.Name, IsFree);
        _made[key] = call.Follows;
        return (key, same is not null);

        bool IsFree(string key) => !_past.TryGetValue(key, out var earlier) || (!_settled.Contains(key) && !IsAnotherCall(key, call.Input)
            && (open.Count == 0 || !(_all.AwaitsItsCause(earlier, open) || IsOnAnotherBranch(key, call.Follows))));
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

    /// <summary>Those that have been taken leave the list as they are met.</summary>
    private string? First(LinkedList<string>? keys, Func<string, bool> isWanted)
    {
        for (var node = keys?.First; node is { Value: var key, Next: var next }; node = next)
        {
            if (_made.ContainsKey(key))
            {
                keys!.Remove(node);
            }
            else if (isWanted(key))
            {
                return key;
            }
        }

        return null;
    }

    private string LowestCount(string name, Func<string, bool> isFree)
    {
        var (skipped, counted) = _byName.GetValueOrDefault(name, ([], 0));
        var key = First(skipped, isFree);
        while (key is null)
        {
            var next = skipped.AddLast(CallKeys.Of(name, ++counted)).Value;
            key = !_made.ContainsKey(next) && isFree(next) ? next : null;
        }

        _byName[name] = (skipped, counted);
        return key;
    }

    private bool IsOnAnotherBranch(string key, string? follows) =>
        PastChain(key).Skip(1).FirstOrDefault(_made.ContainsKey) is { } reached && !Chain(follows, _made.GetValueOrDefault).Contains(reached);

    // A step class has one name wherever it is used, so the mail that said "declined" must not pass for the receipt. Sleeps share one too.
    private bool IsAnotherCall(string key, int input) =>
        _past[key].Input != input && _takenBack.Exists(each => Answers(key, each.Call, each.Failure));

    /// <summary>Whether the failed call's own branch made it after the failure, other than by going on to its next such call.</summary>
    private bool Answers(string key, string? failed, TakenBack failure)
    {
        var since = failure.Entry.Number;
        if (_past[key].MadeAt < since || _past[key].Number >= failure.Until)
        {
            return false;
        }

        var before = PastChain(failed).ToHashSet();
        return failed is null || PastChain(key).TakeWhile(each => !before.Contains(each))
            .All(each => _past.GetValueOrDefault(each)?.MadeAt >= since && CallKeys.NameOf(each) != CallKeys.NameOf(failed));
    }
}
