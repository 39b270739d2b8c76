using Delphi.Authoring.Steps;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;

namespace Delphi.Authoring.Workflows;

/// <summary>Collects the nodes that a workflow's <c>Define</c> makes, and refuses wiring that could not run.</summary>
internal sealed class GraphBuilder(PayloadSerializer serializer)
{
    private readonly List<LiveNode> _nodes = [];
    private readonly HashSet<string> _names = [];
    private readonly Dictionary<string, Type> _signals = [];
    private readonly Dictionary<string, Type> _replies = [];
    private readonly Stack<GraphBlock> _openBlocks = new();
    private bool _sealed;

    public PayloadSerializer Serializer => serializer;

    public IReadOnlyList<LiveNode> Nodes => _nodes;

    public IReadOnlyDictionary<string, Type> Signals => _signals;

    /// <summary>The type of each request's reply.</summary>
    public IReadOnlyDictionary<string, Type> Replies => _replies;

    public bool IsMethod => _nodes is [{ Spec.Kind: NodeKind.Method }, ..];

    /// <summary>The innermost block that a node made now would belong to.</summary>
    public GraphBlock? CurrentBlock => _openBlocks.TryPeek(out var block) ? block : null;

    public static WorkflowDefinitionException StrayNode() =>
        new("A node is null, or is used outside the Define call that made it. Keep nodes in local variables.");

    /// <summary>Refuses a type that a step could not store.</summary>
    public static void CheckOutput(NodeSpec spec, Type type, PayloadSerializer serializer)
    {
        var output = type.IsGenericType ? type.GetGenericTypeDefinition() : type;
        if (type.IsAssignableTo(typeof(Task)) || output == typeof(ValueTask) || output == typeof(ValueTask<>))
        {
            throw new WorkflowDefinitionException(
                $"The step '{spec.Name}' would store a task as its output. Await it and return a value, or use Do for a step without one.");
        }

        if (spec.Kind != NodeKind.FirstSignal && (output == typeof(ReceivedSignal) || type == typeof(Maybe<ReceivedSignal>)))
        {
            throw new WorkflowDefinitionException($"The step '{spec.Name}' would store a ReceivedSignal. Map it to a type of your own.");
        }

        serializer.CheckStorable(type, spec.Kind is NodeKind.Result or NodeKind.Method ? "Its result" : $"The output of '{spec.Name}'");
    }

    public Node<T> Input<T>() => new(this, new(upstream => upstream.Read<T>(IUpstream.RunInput), [NodeSpec.RunInput], [], NodeSpec.RunInput));

    public Node<T> OutputOf<T>(int node)
    {
        var name = _nodes[node].Spec.Name;
        return new(this, new(upstream => upstream.Read<T>(name), [node], [node], node));
    }

    /// <summary>The output of a wait that may time out.</summary>
    public Node<Maybe<T>> UnlessSkipped<T>(int node, Node<T> output)
    {
        var (name, source) = (_nodes[node].Spec.Name, output.Source);
        return new(this, new(upstream => upstream.WasSkipped(name) ? default : new(source.Compute(upstream)), source.Reads, source.After));
    }

    public int Add<T>(NodeSpec spec, Node<T> input, NodeCode code)
    {
        var source = Accept(input);
        CheckNew(spec, code);
        spec = spec with
        {
            After = [.. source.After.Union(_openBlocks.Take(1).Select(block => block.Head)).Order()],
            PassedFrom = source.PassedFrom,
            HasRollback = code.Rollback is not null,
        };
        string[] reads = [.. source.Reads.Select(node => node == NodeSpec.RunInput ? IUpstream.RunInput : _nodes[node].Spec.Name)];
        _nodes.Add(new(spec, code, reads, typeof(T), upstream => source.Compute(upstream)));
        return _nodes.Count - 1;
    }

    public void Amend(int node, Func<NodeSpec, NodeSpec> change) => _nodes[node] = _nodes[node] with { Spec = change(_nodes[node].Spec) };

    /// <summary>Defines nodes that run only under <paramref name="head"/>. Returns their result, which waits for all of them.</summary>
    public Source<T> Block<T>(int head, Func<Node<T>> define)
    {
        var first = _nodes.Count;
        _openBlocks.Push(new(head));
        var result = Accept(define());
        _openBlocks.Pop();
        var members = Enumerable.Range(first, _nodes.Count - first);
        return new(result.Compute, result.Reads, [.. result.After.Union(members).Union([head])]);
    }

    public Node<T> NodeOf<T>(Source<T> source) => new(this, source);

    public Source<T> Accept<T>(Node<T> node)
    {
        if (_sealed || node?.Graph != this)
        {
            throw StrayNode();
        }

        if (node.Block is { } block && !_openBlocks.Contains(block))
        {
            throw new WorkflowDefinitionException(
                $"A node made inside '{_nodes[block.Head].Spec.Name}' is used outside it, where it may not have run. " +
                "Use what the branch or loop returns.");
        }

        return node.Source;
    }

    public void Declare(Signal signal)
    {
        serializer.Limits.CheckName("A signal's name", signal.Name);
        serializer.CheckStorable(signal.DataType, $"The signal '{signal.Name}'");
        if (signal.ReplyType is { } reply)
        {
            serializer.CheckStorable(_replies[signal.Name] = reply, $"The reply to '{signal.Name}'");
        }

        if (!_signals.TryAdd(signal.Name, signal.DataType) && _signals[signal.Name] != signal.DataType)
        {
            throw new WorkflowDefinitionException(
                $"The signal '{signal.Name}' is declared as both {_signals[signal.Name].Name} and {signal.DataType.Name}. Give it one type.");
        }
    }

    public void Seal() => _sealed = true;

    private void CheckNew(NodeSpec spec, NodeCode code)
    {
        serializer.Limits.CheckName("A step's name", spec.Name);
        if (spec.IsCallback && _nodes.Exists(node => node.Spec.Kind == spec.Kind))
        {
            throw new WorkflowDefinitionException("It has two callbacks for the same ending. Merge them into one.");
        }

        if (spec.Labels is not null && (spec.Transactional || spec is { IsInGraph: false, Kind: not NodeKind.RemoteStep }))
        {
            throw new WorkflowDefinitionException(
                $"The step '{spec.Name}' requires labels, but a remote worker cannot run a transactional step, a callback or a signal handler.");
        }

        if (!_names.Add(spec.Name))
        {
            throw new WorkflowDefinitionException(
                $"Two steps are named '{spec.Name}'. Give one another name; for a class, pass step => step.Name(\"...\").");
        }

        CheckOutput(spec, code.Output, serializer);
        StepOptions.CheckKeys(spec, code.Input);
    }
}

/// <summary>One arm of a branch, or a loop's body.</summary>
internal sealed class GraphBlock(int head)
{
    public int Head => head;
}
