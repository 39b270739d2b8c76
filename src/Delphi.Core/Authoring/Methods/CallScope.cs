using System.Runtime.InteropServices;
using Delphi.Model.Definitions;
using Delphi.Model.Journals;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>A part of a method whose calls are counted apart from the rest: an item, a pass or a branch.</summary>
internal sealed class CallScope(CallScope? parent, string prefix, bool isPass = false)
{
    private const int MaxCancelledWaits = 100;

    private static readonly AsyncLocal<CallScope?> Ambient = new();

    // A call sets this in the async method that makes it, and in none that runs beside that one.
    private static readonly AsyncLocal<Tuple<CallScope, string>?> LatestInBranch = new();

    private readonly Dictionary<string, (int Count, int Position, int Ordinal)> _counts = [];
    private PastScope? _past;
    private Dictionary<string, int>? _cancelledWaits;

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

    /// <summary>The position at which it ended.</summary>
    public int? EndedAt { get; set; }

    /// <summary>The failures of its own calls, and of the scopes in it that have failed.</summary>
    public List<CallFailure>? Failures { get; set; }

    /// <summary>Whether it has made a step of a name that it had used before, since it was cancelled.</summary>
    public bool HasRepeatedStep { get; set; }

    /// <summary>Set once it, or a scope around it, has been cancelled.</summary>
    public OperationCanceledException? Cancellation
    {
        get => field ?? parent?.Cancellation;
        set;
    }

    /// <summary>Gives a call its key and its place, and says whether the journal has it there from before a retry.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="options">Its kind and options.</param>
    /// <param name="input">The hash of its input, if it has one.</param>
    /// <param name="method">The method.</param>
    public (Call Call, bool IsOnRecord) Next(string name, NodeSpec? options, int input, MethodInstance method)
    {
        _past ??= _counts.Count == 0 ? method.Journal.Past.ScopeAt(prefix) : null;
        var (count, position, ordinal) = _counts.GetValueOrDefault(name, (0, -1, 0));
        (count, position, ordinal) = _counts[name] = (count + 1, method.Position, position == method.Position ? ordinal + 1 : 0);
        var follows = LatestInBranch.Value is var (scope, latest) && scope == this ? latest : null;
        var (local, isOnRecord) = _past?.Take(new(name, follows, position, ordinal, input), method.Calls.Keys) ?? (CallKeys.Of(name, count), false);
        LatestInBranch.Value = new(this, local);
        var key = prefix + local;
        var generation = method.Journal.Past.GenerationOf(key);
        return (new(key, options) { MadeAt = position, Ordinal = ordinal, Follows = follows, Input = input, Generation = generation }, isOnRecord);
    }

    /// <summary>
    /// False if the scope seems to have swallowed its cancellation in a loop: it has come to a wait that was cancelled before, by way of a
    /// step that it had made before. Throwing again would send it round with no pause.
    /// </summary>
    public bool TryCancelWait(string key)
    {
        var times = ++CollectionsMarshal.GetValueRefOrAddDefault(_cancelledWaits ??= [], CallKeys.NameOf(key), out _);
        return times <= (HasRepeatedStep ? 1 : MaxCancelledWaits);
    }

    public bool IsWithin(CallScope scope) => this == scope || parent?.IsWithin(scope) == true;
}
