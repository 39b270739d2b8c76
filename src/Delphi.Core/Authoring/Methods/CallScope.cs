using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>A part of a method whose calls are counted apart from the rest: an item, a pass or a branch.</summary>
internal sealed class CallScope(CallScope? parent, string prefix, bool isPass = false)
{
    private static readonly AsyncLocal<CallScope?> Ambient = new();

    private readonly Dictionary<string, int> _counts = [];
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

    public string NextKey(string name) => CallKeys.Of(prefix, name, _counts[name] = _counts.GetValueOrDefault(name) + 1);

    /// <summary>Names the next random value.</summary>
    public string NextDraw() => FormattableString.Invariant($"{prefix}{++_draws}");

    public bool IsWithin(CallScope scope) => this == scope || parent?.IsWithin(scope) == true;
}
