using System.Runtime.CompilerServices;
using System.Text.Json;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;

namespace Delphi;

// Instance methods, since an extension method would make the caller spell out T beside the answer's type.
public sealed partial class Node<T>
{
    /// <summary>Waits durably, holding no slot, and then passes this value on.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="duration">How long to wait. It cannot be <see cref="Timeout.InfiniteTimeSpan"/>.</param>
    public Node<T> Sleep(string name, TimeSpan duration) => duration == Timeout.InfiniteTimeSpan
        ? throw new ArgumentOutOfRangeException(nameof(duration), EndlessSleep(name))
        : Sleep(name, _ => duration);

    /// <summary>Waits durably for a time computed from this value, and then passes the value on.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="duration">Computes how long to wait. <see cref="Timeout.InfiniteTimeSpan"/> fails the step.</param>
    public Node<T> Sleep(string name, Func<T, TimeSpan> duration) => After(Add<object?>(
        StepOptions.Describe(name, NodeKind.Sleep),
        NodeCode.Of<T, TimeSpan>(value =>
            duration(value) is var time && time != Timeout.InfiniteTimeSpan ? time : throw new NonRetryableException(EndlessSleep(name)))));

    /// <summary>Waits durably until an instant, by the database's clock, and then passes this value on.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="instant">Computes when to go on.</param>
    public Node<T> SleepUntil(string name, Func<T, DateTimeOffset> instant) =>
        After(Add<object?>(StepOptions.Describe(name, NodeKind.Sleep), NodeCode.Of(instant)));

    /// <summary>Waits for a person's answer.</summary>
    /// <typeparam name="TAnswer">The answer's type. Its JSON schema is shown with the prompt.</typeparam>
    /// <param name="name">The step's name, to which the answer is sent.</param>
    /// <param name="prompt">Words the question.</param>
    public Node<TAnswer> Ask<TAnswer>(string name, Func<T, string> prompt) => Graph.OutputOf<TAnswer>(AddQuestion<TAnswer>(name, prompt, null));

    /// <summary>Waits for a person's answer, and is skipped if none comes in time.</summary>
    /// <typeparam name="TAnswer">The answer's type. Its JSON schema is shown with the prompt.</typeparam>
    /// <param name="name">The step's name, to which the answer is sent.</param>
    /// <param name="prompt">Words the question.</param>
    /// <param name="timeout">How long the question stays open.</param>
    public Node<Maybe<TAnswer>> Ask<TAnswer>(string name, Func<T, string> prompt, TimeSpan timeout)
    {
        var node = AddQuestion<TAnswer>(name, prompt, StepOptions.Positive(timeout));
        return Graph.UnlessSkipped(node, Graph.OutputOf<TAnswer>(node));
    }

    /// <summary>The same, with a timeout computed from this value.</summary>
    /// <typeparam name="TAnswer">The answer's type. Its JSON schema is shown with the prompt.</typeparam>
    /// <param name="name">The step's name, to which the answer is sent.</param>
    /// <param name="prompt">Words the question.</param>
    /// <param name="timeout">Computes how long the question stays open. <see cref="Timeout.InfiniteTimeSpan"/> is no limit.</param>
    [OverloadResolutionPriority(-1)]
    public Node<Maybe<TAnswer>> Ask<TAnswer>(string name, Func<T, string> prompt, Func<T, TimeSpan> timeout)
    {
        var node = AddQuestion<TAnswer>(name, prompt, null, timeout);
        return Graph.UnlessSkipped(node, Graph.OutputOf<TAnswer>(node));
    }

    /// <summary>Waits for a signal. One that was sent earlier has been kept, and is taken at once.</summary>
    /// <typeparam name="TData">The signal's data.</typeparam>
    /// <param name="signal">The signal.</param>
    /// <param name="name">The step's name; the signal's by default.</param>
    public Node<TData> WaitFor<TData>(Signal<TData> signal, string? name = null) =>
        Graph.OutputOf<TData>(AddSignalWait(name ?? signal.Name, NodeKind.Signal, [signal], null));

    /// <summary>Waits for a signal, and is skipped if none comes in time.</summary>
    /// <typeparam name="TData">The signal's data.</typeparam>
    /// <param name="signal">The signal.</param>
    /// <param name="timeout">How long to wait.</param>
    /// <param name="name">The step's name; the signal's by default.</param>
    public Node<Maybe<TData>> WaitFor<TData>(Signal<TData> signal, TimeSpan timeout, string? name = null)
    {
        var node = AddSignalWait(name ?? signal.Name, NodeKind.Signal, [signal], StepOptions.Positive(timeout));
        return Graph.UnlessSkipped(node, Graph.OutputOf<TData>(node));
    }

    /// <summary>The same, with a timeout computed from this value.</summary>
    /// <typeparam name="TData">The signal's data.</typeparam>
    /// <param name="signal">The signal.</param>
    /// <param name="timeout">Computes how long to wait. <see cref="Timeout.InfiniteTimeSpan"/> is no limit.</param>
    /// <param name="name">The step's name; the signal's by default.</param>
    [OverloadResolutionPriority(-1)]
    public Node<Maybe<TData>> WaitFor<TData>(Signal<TData> signal, Func<T, TimeSpan> timeout, string? name = null)
    {
        var node = AddSignalWait(name ?? signal.Name, NodeKind.Signal, [signal], null, timeout);
        return Graph.UnlessSkipped(node, Graph.OutputOf<TData>(node));
    }

    /// <summary>Waits for whichever of several signals comes first. The others are kept.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="signals">The signals.</param>
    public Node<ReceivedSignal> WaitForFirst(string name, IReadOnlyList<Signal> signals) =>
        Received(AddSignalWait(name, NodeKind.FirstSignal, signals, null), signals);

    /// <summary>Waits for whichever of several signals comes first, and is skipped if none comes in time.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="signals">The signals.</param>
    /// <param name="timeout">How long to wait.</param>
    public Node<Maybe<ReceivedSignal>> WaitForFirst(string name, IReadOnlyList<Signal> signals, TimeSpan timeout)
    {
        var node = AddSignalWait(name, NodeKind.FirstSignal, signals, StepOptions.Positive(timeout));
        return Graph.UnlessSkipped(node, Received(node, signals));
    }

    /// <summary>The same, with a timeout computed from this value.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="signals">The signals.</param>
    /// <param name="timeout">Computes how long to wait. <see cref="Timeout.InfiniteTimeSpan"/> is no limit.</param>
    [OverloadResolutionPriority(-1)]
    public Node<Maybe<ReceivedSignal>> WaitForFirst(string name, IReadOnlyList<Signal> signals, Func<T, TimeSpan> timeout)
    {
        var node = AddSignalWait(name, NodeKind.FirstSignal, signals, null, timeout);
        return Graph.UnlessSkipped(node, Received(node, signals));
    }

    // It is -1 ms, which would otherwise be a time that has already passed.
    private static string EndlessSleep(string name) =>
        $"The sleep '{name}' was given Timeout.InfiniteTimeSpan, but a sleep must end. To wait without a limit, use WaitFor with a signal.";

    private int AddQuestion<TAnswer>(string name, Func<T, string> prompt, TimeSpan? timeout, Func<T, TimeSpan>? computed = null) => AddWait(
        StepOptions.Describe(name, NodeKind.Human) with { WaitTimeout = timeout, AnswerSchema = Graph.Serializer.SchemaOf(typeof(TAnswer)) },
        NodeCode.Of(prompt) with { Output = typeof(TAnswer) },
        computed);

    private int AddWait(NodeSpec spec, NodeCode code, Func<T, TimeSpan>? timeout) => timeout is null
        ? Graph.Add(spec, this, code)
        : Graph.Add(spec with { ComputesTimeout = true }, this, code with { WaitTimeout = value => timeout((T)value!) });

    private int AddSignalWait(string name, NodeKind kind, IReadOnlyList<Signal> signals, TimeSpan? timeout, Func<T, TimeSpan>? computed = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(signals.Count);
        foreach (var signal in signals)
        {
            Graph.Declare(signal.ReplyType is null
                ? signal
                : throw new WorkflowDefinitionException($"'{signal.Name}' is a request, to which a wait in a graph cannot reply. Use OnRequest."));
        }

        // The wait follows this value, and reads it only to compute a timeout.
        var trigger = Graph.NodeOf(new Source<object?>(_ => null, [], Graph.Accept(this).After));
        var spec = StepOptions.Describe(name, kind) with { WaitTimeout = timeout, Signals = [.. signals.Select(signal => signal.Name)] };
        var code = NodeCode.Of<object?, object?>(data => data);
        return computed is null ? Graph.Add(spec, trigger, code) : AddWait(spec, code, computed);
    }

    private Node<ReceivedSignal> Received(int node, IReadOnlyList<Signal> signals) =>
        Graph.OutputOf<JsonElement>(node).Map(stored => ReceivedSignal.Unwrap(stored, signals, Graph.Serializer));
}
