using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>A call that is about to be given its key.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Follows">The call that its branch made before it.</param>
/// <param name="MadeAt">The method's position.</param>
/// <param name="Input">The hash of its input.</param>
internal readonly record struct CallOrigin(string Name, string? Follows, int MadeAt, int Input);

/// <summary>
/// Gives keys to the calls of a scope that made some before a retry. Calls of one name are counted in the order that they come, and that may
/// now differ: branches overtake each other, and a handler of the failure is not reached. So a call is matched to its earlier self, and the
/// counts of other branches are left to them. Keys here are without their scope.
/// </summary>
internal sealed class PastScope
{
    private const int MaxCauses = 1000;

    private readonly Dictionary<string, JournalEntry> _past = [];
    private readonly Dictionary<string, string?> _made = [];
    private readonly Dictionary<string, int> _takenUpTo = [];
    private readonly Dictionary<(string Name, string? Follows), List<string>> _successors;
    private readonly IReadOnlyDictionary<int, JournalEntry> _byNumber;
    private readonly List<(string? Call, int Entry)> _failures;

    /// <param name="scope">The scope.</param>
    /// <param name="entries">Its entries, oldest first.</param>
    /// <param name="byNumber">Those of all scopes.</param>
    /// <param name="takenBack">The failures and cancellations, in any scope, that retries have taken back.</param>
    public PastScope(string scope, IEnumerable<JournalEntry> entries, IReadOnlyDictionary<int, JournalEntry> byNumber, List<JournalEntry> takenBack)
    {
        foreach (var entry in entries)
        {
            _past[entry.Key![scope.Length..]] = entry;
        }

        // Counts rise with the keys' length, and then with their text.
        _successors = _past.Keys.OrderBy(key => key.Length).ThenBy(key => key, StringComparer.Ordinal)
            .GroupBy(key => (CallKeys.NameOf(key), _past[key].Follows)).ToDictionary(keys => keys.Key, keys => keys.ToList());
        _byNumber = byNumber;
        _failures =
        [
            .. from failure in takenBack
               where failure.Key?.StartsWith(scope, StringComparison.Ordinal) != false
               select (failure.Key?[scope.Length..].Split(':', '[')[0], failure.Number),
        ];
    }

    /// <summary>Gives a call's key, and whether the journal already says that such a call was made in this very place.</summary>
    /// <param name="call">The call.</param>
    /// <param name="open">The whole keys of the calls that the method is waiting for.</param>
    public (string Key, bool IsOnRecord) Take(CallOrigin call, ICollection<string> open)
    {
        var alike = _successors.GetValueOrDefault((call.Name, call.Follows), []);
        var same = alike.Find(key => _past[key].MadeAt == call.MadeAt && !IsAnotherCall(key, call.Input));
        var key = same ?? alike.Find(key => IsFree(key, call, open)) ?? FirstFree(call, open);
        _made[key] = call.Follows;
        if (_past.TryGetValue(key, out var earlier))
        {
            _successors[(call.Name, earlier.Follows)].Remove(key);
        }

        return (key, same is not null);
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

    private string FirstFree(CallOrigin call, ICollection<string> open)
    {
        var count = _takenUpTo.GetValueOrDefault(call.Name);
        while (_made.ContainsKey(CallKeys.Of(call.Name, count + 1)))
        {
            _takenUpTo[call.Name] = ++count;
        }

        return Enumerable.Range(count + 1, int.MaxValue - count - 1).Select(next => CallKeys.Of(call.Name, next))
            .First(key => !_made.ContainsKey(key) && (!_past.ContainsKey(key) || IsFree(key, call, open)));
    }

    private bool IsFree(string key, CallOrigin call, ICollection<string> open) =>
        !IsAnotherCall(key, call.Input) && (open.Count == 0 || !(AwaitsItsCause(key, open) || IsOnAnotherBranch(key, call.Follows)));

    /// <summary>Whether it was made on the result of a call that is still open, however indirectly.</summary>
    private bool AwaitsItsCause(string key, ICollection<string> open)
    {
        var entry = _past[key];
        for (var steps = 0; steps < MaxCauses && _byNumber.TryGetValue(entry.MadeAt, out entry); steps++)
        {
            if (open.Contains(entry.Key!))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsOnAnotherBranch(string key, string? follows) =>
        PastChain(key).Skip(1).FirstOrDefault(_made.ContainsKey) is { } reached && !Chain(follows, _made.GetValueOrDefault).Contains(reached);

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
