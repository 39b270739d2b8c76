using Delphi.Model.Journals;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>A part of a method whose calls are counted apart from the rest: an item, a pass or a branch.</summary>
internal sealed class CallScope(CallScope? parent, string prefix, bool isPass = false)
{
    private static readonly AsyncLocal<CallScope?> Ambient = new();

    // A call sets this in the async method that makes it, and in none that runs beside that one.
    private static readonly AsyncLocal<Tuple<CallScope, string>?> LatestInBranch = new();

    private readonly Dictionary<string, int> _counts = [];
    private (PastScope? Calls, Dictionary<string, string?>? Made)? _past;
    private HashSet<string>? _cancelledWaits;
    private int _draws;

    /// <summary>Null outside a method, and so inside a step. Setting it lasts until the calling async method returns.</summary>
    public static CallScope? Current
    {
        get => Ambient.Value;
        set => Ambient.Value = value;
    }

    public CallScope? Parent => parent;

    /// <summary>The innermost pass of a loop that it is, or is in.</summary>
    public CallScope? Pass => isPass ? this : parent?.Pass;

    /// <summary>For a pass, the keys of the calls and loops that are forgotten with it.</summary>
    public List<string> Remembered => field ??= [];

    /// <summary>For a pass, whether its loop ends with it.</summary>
    public bool IsLastPass { get; set; }

    /// <summary>Set once it, or a scope around it, has been cancelled.</summary>
    public OperationCanceledException? Cancellation
    {
        get => field ?? parent?.Cancellation;
        set;
    }

    /// <summary>Gives a call its key, and says which call it follows.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="input">The hash of its input, if it has one.</param>
    /// <param name="method">The method.</param>
    public (string Key, string? Follows) NextKey(string name, int input, MethodInstance method)
    {
        var follows = LatestInBranch.Value is var (scope, latest) && scope == this ? latest : null;
        _past ??= method.Journal.Past.ScopeAt(prefix) is { } calls ? (calls, []) : (null, null);
        var key = _past is ({ } past, { } made) ? KeyAfterRetry(past, made, name, follows, input, method.Calls.All.Count > 0) : NextCount(name);
        LatestInBranch.Value = new(this, key);
        return (prefix + key, follows);
    }

    /// <summary>False if a wait of that name has been cancelled here before.</summary>
    public bool TryCancelWait(string key) => (_cancelledWaits ??= []).Add(CallKeys.NameOf(key));

    /// <summary>Names the next random value.</summary>
    public string NextDraw() => FormattableString.Invariant($"{prefix}{++_draws}");

    public bool IsWithin(CallScope scope) => this == scope || parent?.IsWithin(scope) == true;

    private string NextCount(string name) => CallKeys.Of(name, _counts[name] = _counts.GetValueOrDefault(name) + 1);

    private string KeyAfterRetry(PastScope past, Dictionary<string, string?> made, string name, string? follows, int input, bool hasOtherBranches)
    {
        var key = past.Match(name, follows, input, made);
        for (var count = _counts.GetValueOrDefault(name) + 1; key is null; count++)
        {
            var next = CallKeys.Of(name, count);
            if (made.ContainsKey(next))
            {
                _counts[name] = _counts.GetValueOrDefault(name) is var taken && taken == count - 1 ? count : taken;
            }
            else if (past.IsFree(next, follows, input, made, hasOtherBranches))
            {
                key = next;
            }
        }

        made[key] = follows;
        return key;
    }
}
