using Delphi.TestSupport.Workflows;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.UnitTests.Authoring;

public sealed class BadDefinitionTests
{
    private static readonly Signal<int> Ping = new("ping");

    private static readonly Dictionary<string, (Workflow[] Workflows, string[] Says)> Cases = new()
    {
        ["two steps with one name"] = Case(n => n.Then("a", x => x).Then("a", x => x), "named 'a'", "another name"),
        ["one class twice"] = Case(n => n.Then<Plain, int>().Then<Plain, int>(), "named 'plain'", "step.Name("),
        ["a blank step name"] = Case(n => n.Then(" ", x => x), "step's name is empty"),
        ["a slash in a step name"] = Case(n => n.Then("a/b", x => x), "'a/b'", "may not hold '/'"),
        ["a long step name"] = Case(n => n.Then(new string('s', 1025), x => x), "1,025", "MaxNameLength"),
        ["too many steps"] = Case(n => Enumerable.Range(0, 1001).Aggregate(n, (at, i) => at.Then($"s{i}", x => x)), "1,001", "MaxSteps"),
        ["a task as output"] = Case(n => n.Then("a", x => Task.Delay(x)).Map(_ => 1), "'a'", "Await it", "use Do"),
        ["a limit of none"] = Case(n => n.Then("a", x => x, step => step.Concurrency(0)), "'a'", "limit"),
        ["a key from another type"] = Case(n => n.Then("a", x => x, step => step.Concurrency(1, (string key) => key)), "'a'", "Int32", "String"),
        ["a shared limit of two sizes"] = Case(
            n => n.Then("a", x => x, step => step.Concurrency(new SharedLimit("bank", 1)))
                .Then("b", x => x, step => step.Concurrency(new SharedLimit("bank", 2))),
            "'bank'",
            "Declare it once"),
        ["negative retries of a child"] = Case(n => n.ThenWorkflow<Child, int>(child => child.Retry(-1)), "'child'", "retries"),
        ["two singletons"] = (
            [new Flow<int, int>(n => n, flow => flow.Singleton(WhileRunning.SkipNewer).Singleton(WhileRunning.CancelOlder))], ["Singleton twice"]),
        ["a longest wait under the quiet period"] =
            ([new Flow<int, int>(n => n, flow => flow.Debounce(TimeSpan.FromHours(1), longestWait: TimeSpan.FromMinutes(1)))], ["longestWait"]),
        ["an abstract output"] = Case(n => n.Then<IComparable>("a", x => x).Map(_ => 1), "'a'", "IComparable", "JsonDerivedType"),
        ["clashing JSON names"] = Case(n => n.Then("a", x => new Clashing(x, x)).Map(_ => 1), "'a'", "Clashing", "collides"),
        ["no result"] = Case(_ => null!, "null", "local variables"),
        ["a null in a join"] = Case(n => Joins.Both<int, int>(null!, n).Map((a, b) => a + b), "null"),
        ["an empty join"] = Case(_ => Joins.All<int>().Map(all => all.Count), "JoinAll", "at least one"),
        ["a node that escapes its branch"] = Case(Escape, "inside 'big'", "Use what the branch"),
        ["negative retries"] = Case(n => n.Then("a", x => x, step => step.Retry(-1)), "'a'", "retries", "-1"),
        ["a zero timeout"] = Case(n => n.Then("a", x => x, step => step.Timeout(TimeSpan.Zero)), "'a'", "timeout"),
        ["an endless sleep"] = Case(n => n.Sleep("nap", Timeout.InfiniteTimeSpan), "'nap'", "InfiniteTimeSpan", "WaitFor"),
        ["a shrinking backoff"] = Case(n => n.Then("a", x => x, step => step.Retry(1, Backoff.Exponential(multiplier: 0.5))), "'a'", "multiplier"),
        ["too many passes"] = Case(n => n.Loop("again", x => x, _ => true, 101), "'again'", "MaxLoopPasses"),
        ["no concurrency"] = Case(n => n.ForEach(x => new[] { x }, 0).Then<Plain, int>().Map(all => all.Count), "concurrency"),
        ["a signal of two types"] = Case(n => n.WaitFor(new Signal<string>("ping"), "first").WaitFor(Ping), "'ping'", "one type"),
        ["a child that is not registered"] = Case(n => n.ThenWorkflow<Child, int>(), "AddWorkflow<Child>()"),
        ["a missing service"] = Case(n => n.Then<Needy, int>(), "Needy", "Gate", "not registered"),
        ["a missing keyed service"] = Case(n => n.Then<Picky, int>(), "Picky", "Gate", "'east'", "not registered"),
        ["two constructors"] = Case(n => n.Then<Torn, int>(), "Torn", "one public constructor"),
        ["an exception in Define"] = Case(_ => throw new InvalidOperationException("No such region."), "Flow", "No such region."),
        ["an abstract input"] = ([new Flow<IComparable, int>(n => n.Then("a", _ => 1))], ["input", "IComparable", "JsonDerivedType"]),
        ["a slash in a workflow's name"] = ([new Flow<int, int>(n => n, name: "a/b")], ["'a/b'", "may not hold '/'"]),
        ["two workflows with one name"] = ([new Child(), new Flow<int, int>(n => n, name: "child")], ["'child'", "Name or Version"]),
        ["a signal both awaited and handled"] =
            ([new Flow<int, int>(n => n.WaitFor(Ping), flow => flow.OnSignal(Ping, (_, _) => Task.CompletedTask))], ["'ping'", "Keep one"]),
        ["two failure callbacks"] = (
            [new Flow<int, int>(n => n, flow => flow.OnFailed((_, _, _) => Task.CompletedTask).OnFailed((_, _, _) => Task.CompletedTask))],
            ["two callbacks", "Merge"]),
    };

    public static TheoryData<string> Mistakes => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Mistakes))]
    public async Task A_bad_definition_stops_the_host_and_says_what_to_change(string mistake)
    {
        var error = await Assert.ThrowsAsync<WorkflowDefinitionException>(
            () => OfflineHost.StartAsync(delphi => Array.ForEach(Cases[mistake].Workflows, workflow => delphi.AddWorkflow(workflow))));

        Assert.All(Cases[mistake].Says, words => Assert.Contains(words, error.Message, StringComparison.Ordinal));
    }

    private static (Workflow[], string[]) Case(Func<Node<int>, Node<int>> define, params string[] says) => ([new Flow<int, int>(define)], says);

    private static Node<int> Escape(Node<int> input)
    {
        Node<int>? inner = null;
        input.If("big", n => n > 1, n => inner = n.Then("a", x => x));
        return inner!;
    }

    private sealed record Clashing(int Id, int ID);

    private sealed class Gate
    {
        public int Passed { get; set; }
    }

    private class Plain : IStep<int, int>
    {
        public virtual Task<int> RunAsync(int input, StepContext context) => Task.FromResult(input);
    }

    private sealed class Needy(Gate gate) : Plain
    {
        public override Task<int> RunAsync(int input, StepContext context) => Task.FromResult(gate.Passed = input);
    }

    private sealed class Picky([FromKeyedServices("east")] Gate gate) : Plain
    {
        public override Task<int> RunAsync(int input, StepContext context) => Task.FromResult(gate.Passed = input);
    }

    private sealed class Torn : Plain
    {
        public Torn()
        {
        }

        public Torn(Gate gate) => gate.Passed++;
    }

    private sealed class Child : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input;
    }
}
