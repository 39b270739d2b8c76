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
    private PastScope? _past;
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

    /// <summary>Gives a call its key.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="input">The hash of its input, if it has one.</param>
    /// <param name="method">The method.</param>
    /// <returns>The key, the call that it follows, and whether the journal knows that it is made here. That is null without a past.</returns>
    public (string Key, string? Follows, bool? IsOnRecord) NextKey(string name, int input, MethodInstance method)
    {
        var follows = LatestInBranch.Value is var (scope, latest) && scope == this ? latest : null;
        _past ??= _counts.Count == 0 ? method.Journal.Past.ScopeAt(prefix) : null;
        var (key, isOnRecord) = _past?.Take(new(name, follows, method.Position, input), method.Calls.Keys)
            ?? (CallKeys.Of(name, _counts[name] = _counts.GetValueOrDefault(name) + 1), false);
        LatestInBranch.Value = new(this, key);
        return (prefix + key, follows, _past is null ? null : isOnRecord);
    }

    /// <summary>False if a wait of that name has been cancelled here before.</summary>
    public bool TryCancelWait(string key) => (_cancelledWaits ??= []).Add(CallKeys.NameOf(key));

    /// <summary>Names the next random value.</summary>
    public string NextDraw() => FormattableString.Invariant($"{prefix}{++_draws}");

    public bool IsWithin(CallScope scope) => this == scope || parent?.IsWithin(scope) == true;
}
