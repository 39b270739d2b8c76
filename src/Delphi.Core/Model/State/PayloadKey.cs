using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.State;

/// <summary>Stored by number.</summary>
internal enum PayloadKind : short
{
    Output = 0,
    Error = 1,
    Prompt = 2,
    Heartbeat = 3,

    /// <summary>A fan-out's item, or the input that a remote worker was given for a step that can be rolled back.</summary>
    ItemInput = 4,
    ItemOutput = 5,

    /// <summary>What a rollback is given: <c>{"item", "input", "output"}</c>.</summary>
    Undo = 6,
    Signal = 7,

    /// <summary>Marks a signal's idempotency key as used.</summary>
    SignalKey = 8,
    Checkpoint = 9,

    /// <summary>A signal's place in a <see cref="LongInboxes">long inbox</see>. Its node is its name's number, and its value the name.</summary>
    WaitingSignal = 10,
    Journal = 11,
    Published = 12,

    /// <summary>By the number of the signal that carried its request.</summary>
    Reply = 13,

    /// <summary>Marks a request that has an idempotency key, so that its reply is kept.</summary>
    KeyedRequest = 14,

    /// <summary>A <see cref="RunAttribute"/> on its way to a table of its own.</summary>
    Attribute = 15,
}

/// <summary>Names one of a run's stored values.</summary>
internal readonly record struct PayloadKey(int Node, PayloadKind Kind, long Item = 0)
{
    /// <summary>The run's input, which is kept in the run's own row.</summary>
    public static readonly PayloadKey RunInput = OutputOf(NodeSpec.RunInput);

    public static PayloadKey OutputOf(int node) => new(node, PayloadKind.Output);

    public static PayloadKey Signal(int number) => new(Work.NoNode, PayloadKind.Signal, number);

    public static PayloadKey Journal(int number) => new(MethodState.Node, PayloadKind.Journal, number);

    public static PayloadKey Published(string name) => new(Work.NoNode, PayloadKind.Published, StorableText.ShortHash(name));

    public static PayloadKey Reply(int signal) => new(Work.NoNode, PayloadKind.Reply, signal);

    /// <summary>One of the payloads that a piece of work has to itself.</summary>
    public static PayloadKey Of(Work work, PayloadKind kind) => new(work.Node, kind, work.Item);

    public static PayloadKey SignalKey(string key) => new(Work.NoNode, PayloadKind.SignalKey, StorableText.ShortHash(key));
}
