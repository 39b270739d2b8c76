using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>The calls that a method waits for, oldest first, and the ended ones that still matter.</summary>
internal sealed class OpenCalls
{
    private readonly LinkedList<OpenCall> _inOrder = [];
    private readonly Dictionary<string, LinkedListNode<OpenCall>> _open = [];
    private readonly Dictionary<string, (OpenCall Call, bool IsAbandoned)> _ended = [];
    private readonly Dictionary<string, long> _passes = [];

    public IReadOnlyCollection<OpenCall> All => _inOrder;

    public ICollection<string> Keys => _open.Keys;

    public IEnumerable<CallFailure> Failures => _ended.Values.Select(each => each.Call.Failure).OfType<CallFailure>();

    public void Add(OpenCall call) => _open.Add(call.Key, _inOrder.AddLast(call));

    public OpenCall? Find(string key) => _open.GetValueOrDefault(key)?.Value;

    /// <summary>A step that can be rolled back is found after it has ended too.</summary>
    public OpenCall? FindEvenIfEnded(string key) => Find(key) ?? _ended.GetValueOrDefault(key).Call;

    public bool IsAbandoned(string key) => _ended.GetValueOrDefault(key).IsAbandoned;

    public void End(OpenCall call, bool isAbandoned = false)
    {
        _open.Remove(call.Key, out var node);
        _inOrder.Remove(node!);
        if (isAbandoned || call.Failure is not null || call.Start.Call.Spec.HasRollback)
        {
            _ended[call.Key] = (call, isAbandoned);
            call.Scope.Pass?.Remembered.Add(call.Key);
        }
    }

    /// <summary>Those that a scope can give up. A loop that waits for its stored state must still be given that.</summary>
    public List<OpenCall> In(CallScope scope) => [.. _inOrder.Where(call => call.Kind != NodeKind.LoopStart && call.Scope.IsWithin(scope))];

    public bool HasBegunLoop(string key) => _passes.ContainsKey(key);

    public bool IsInEarlierPass(string key) => CallKeys.IsInEarlierPass(key, loop => _passes.GetValueOrDefault(loop));

    public void BeginLoop(string key, CallScope around, long passes)
    {
        _passes[key] = passes;
        around.Pass?.Remembered.Add(key);
    }

    public void EndPass(string loop, CallScope pass)
    {
        _passes[loop] = _passes.GetValueOrDefault(loop) + 1;
        foreach (var key in pass.Remembered)
        {
            _ended.Remove(key);
            _passes.Remove(key);
        }

        pass.Remembered.Clear();
    }
}
