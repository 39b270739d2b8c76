using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.TestSupport.History;
using Delphi.TestSupport.Workflows;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>What a random workflow may contain beside plain steps and joins.</summary>
[Flags]
public enum Features
{
    None = 0,
    Branches = 1,
    Loops = 2,
    FanOuts = 4,
    Waits = 8,
    Children = 16,
    Rollbacks = 32,

    /// <summary>Callbacks, timeouts, delays and concurrency permits.</summary>
    Policies = 64,
    Budgets = 128,

    /// <summary>Attempts that wait for a rate limit or an operator.</summary>
    Deferrals = 256,

    /// <summary>Steps' limits, debounces, singletons and throttles.</summary>
    Limits = 512,

    /// <summary>Tried steps, retried children, fan-outs of children, computed timeouts and the callback for a failed rollback.</summary>
    Tries = 1024,
    All = 2047,
}

/// <summary>Wires random workflows through the authoring API, so that only definitions which a user could write are tested.</summary>
internal sealed class RandomWorkflow(Random random, Features features)
{
    public static readonly Signal<int>[] Awaited = [new("a"), new("b")];
    public static readonly Signal<int>[] Handled = [new("x"), new("y")];

    private static readonly PayloadSerializer Serializer = new(new(), new());

    private static readonly FlowLimit[] Gates =
    [
        new(LimitKind.Throttle, "flow") { Period = TimeSpan.FromSeconds(20) }, new(LimitKind.CancelOlder, "flow"), new(LimitKind.Debounce, "flow"),
    ];

    private int _names;

    public NewRun Next()
    {
        var flow = new Flow<int, int>(input => Block([input], random.Next(1, 9), depth: 0), Configure);

        // A run is decided by the stored snapshot, not by the definition that the code built.
        var built = flow.Build(Serializer).Definition;
        var definition = Definition.Parse(built.Json);
        var rewritten = new Definition(definition.Workflow, definition.Version, definition.Nodes, definition.Result);
        Rule.Holds(rewritten.Id == built.Id, "a snapshot reads back as it was written");
        return new(Guid.Empty, definition, "0")
        {
            Priority = (Priority)random.Next(-1, 2),
            Delay = Sometimes(Features.Policies) ? Span() : TimeSpan.Zero,
            Timeout = Sometimes(Features.Policies) ? Span() * 10 : null,
            Permit = Sometimes(Features.Policies) ? new(1, 1) : null,
            Gates = Gates.Where(_ => Sometimes(Features.Limits)).ToArray() is [_, ..] gates ? gates : null,
            Parent = Sometimes(Features.Children) ? Guid.AllBitsSet : null,
            Budget = Sometimes(Features.Budgets) ? Budget() : null,
            Inherited = Sometimes(Features.Budgets) ? [new(Guid.AllBitsSet, Budget())] : null,
        };

        Budget Budget() => new() { Tokens = Limit(400), Cost = Limit(400) / 100m, Steps = Limit(20), TaskExecutions = Limit(40) };

        long? Limit(int most) => random.Next(2) == 0 ? random.Next(most) : null;
    }

    private Node<int> Block(List<Node<int>> visible, int size, int depth)
    {
        for (var i = 0; i < size; i++)
        {
            var input = random.Next(3) == 0 ? Joins.All(Pick(visible), Pick(visible), Pick(visible)).Map(values => values[0]) : Pick(visible);
            visible.Add(Add(input, visible, depth));
        }

        return Pick(visible);
    }

    private Node<int> Add(Node<int> input, List<Node<int>> visible, int depth)
    {
        var name = $"n{_names++}";
        return random.Next(14) switch
        {
            0 or 1 when Has(Features.Branches) && depth < 3 => input.If(name, _ => true, Inner, Inner),
            2 or 3 when Has(Features.Loops) && depth < 3 => input.Loop(name, Inner, _ => true, random.Next(1, 5)),
            4 when Has(Features.FanOuts) => Items().Then(name, Run, Options, Rollback()).Map(_ => 0),
            5 when Has(Features.FanOuts) => Items().Try(name, Run, Options, Rollback()).Map(_ => 0),
            6 or 7 or 8 when Has(Features.Waits) => Wait(input, name),
            9 when Has(Features.Children) => input.ThenWorkflow<Joins, int>(name),
            10 when Has(Features.Tries) => Try(input, name),
            11 when Has(Features.Tries) => random.Next(2) == 0
                ? Items().ThenWorkflow<Joins, int>(child => child.Name(name).Retry(random.Next(3))).Map(_ => 0)
                : Items().TryWorkflow<Joins, int>(child => child.Name(name).Retry(random.Next(3))).Map(_ => 0),
            _ => input.Then(name, Run, Options, Rollback()),
        };

        Node<int> Inner(Node<int> value) => Block([.. visible, value], random.Next(4), depth + 1);

        FanOut<int> Items() => input.ForEach(count => Enumerable.Range(0, count), random.Next(1, 4));
    }

    private Node<int> Try(Node<int> input, string name) => random.Next(6) switch
    {
        0 => input.ThenWorkflow<Joins, int>(child => child.Name(name).Retry(2, Backoff.Fixed(Span()))),
        1 => input.TryWorkflow<Joins, int>(child => child.Name(name).Retry(random.Next(2))).Map(_ => 0),
        2 => input.WaitFor(Awaited[random.Next(2)], _ => default, name).Map(_ => 0),
        3 => input.Then($"{name}_undone", Run, rollback: (_, _, _) => Task.CompletedTask)
            .ForEach(_ => Enumerable.Range(0, 1)).TryWorkflow<Joins, int>(child => child.Name(name)).Map(_ => 0),
        _ => input.Try(name, Run, Options, Rollback()).Map(_ => 0),
    };

    private Node<int> Wait(Node<int> input, string name) => random.Next(7) switch
    {
        0 => input.Sleep(name, Span()),
        1 => input.Ask<int>(name, _ => "?"),
        2 => input.Ask<int>(name, _ => "?", Span()).Map(_ => 0),
        3 => input.WaitFor(Awaited[random.Next(2)], name),
        4 => input.WaitFor(Awaited[random.Next(2)], Span(), name).Map(_ => 0),
        5 => input.WaitForFirst(name, Awaited).Map(_ => 0),
        _ => input.WaitForFirst(name, Awaited, Span()).Map(_ => 0),
    };

    private void Configure(WorkflowOptions<int, int> workflow)
    {
        if (Has(Features.Policies) && random.Next(4) > 0)
        {
            workflow.OnCompleted((_, _, _) => Task.CompletedTask, Options).OnFailed((_, _, _) => Task.CompletedTask, Options);
        }

        if (Has(Features.Tries))
        {
            workflow.OnRollbackFailed((_, _, _) => Task.CompletedTask, Options);
        }

        foreach (var signal in Handled.Where(_ => Sometimes(Features.Waits)))
        {
            workflow.OnSignal(signal, (_, _) => Task.CompletedTask, Options);
        }
    }

    private void Options(StepOptions step)
    {
        step.Retry(random.Next(4), random.Next(3) switch { 0 => null, 1 => Backoff.Fixed(Span()), _ => Backoff.Exponential() });
        if (Sometimes(Features.Policies))
        {
            step.Timeout(Span());
        }

        if (Sometimes(Features.Policies))
        {
            step.HeartbeatTimeout(Span());
        }

        if (Sometimes(Features.Limits))
        {
            step.Concurrency(new SharedLimit("shared", 1));
        }

        if (Sometimes(Features.Limits))
        {
            step.Concurrency(1, (object _) => "key");
        }
    }

    private static Task<int> Run(int input, StepContext context) => Task.FromResult(input);

    private Func<int, int, StepContext, Task>? Rollback() => Has(Features.Rollbacks) && random.Next(2) == 0 ? (_, _, _) => Task.CompletedTask : null;

    // Half of the picks are the latest node, which makes chains as well as wide graphs.
    private Node<int> Pick(List<Node<int>> nodes) => random.Next(2) == 0 ? nodes[^1] : nodes[random.Next(nodes.Count)];

    private TimeSpan Span() => TimeSpan.FromSeconds(random.Next(1, 60));

    private bool Has(Features feature) => features.HasFlag(feature);

    private bool Sometimes(Features feature) => Has(feature) && random.Next(3) == 0;
}
