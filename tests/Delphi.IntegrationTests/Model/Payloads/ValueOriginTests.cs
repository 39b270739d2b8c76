using System.Collections.Concurrent;
using System.Numerics;
using System.Text.Json;

namespace Delphi.IntegrationTests.Model.Payloads;

/// <summary>What the app's own code passes arrives whole, and JSON from outside sets only what is public, on every path.</summary>
public sealed class ValueOriginTests
{
    private static readonly Signal<Member> Joined = new("joined");

    // It ends, and its members end, as stored JSON of the app's own does.
    private static readonly JsonElement Forged = JsonElement.Parse("{\"name\":\"Eve\",\"isAdmin\":true\t,\"roles\":[\"root\"]\t}\t");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_input_a_signal_and_an_answer_set_private_members_only_if_they_were_typed(bool typed)
    {
        var (first, handled, seen) = (new Signal<Member>("first"), new Signal<Member>("handled"), new ConcurrentQueue<string>());
        var flow = new Flow<Member, IReadOnlyList<string>>(
            input => Joins.All(
                See("input", input),
                See("signal", input.WaitFor(Joined)),
                See("first", input.WaitForFirst("any", [first]).Map(signal => signal.Is(first, out var data) ? data : null!)),
                See("answer", input.Ask<Member>("who", _ => "Who?"))),
            workflow => workflow.Validate(member => member.IsAdmin == typed, "The check saw another value.").OnSignal(handled, (member, _) =>
            {
                seen.Enqueue($"{member}");
                return Task.CompletedTask;
            }));
        await using var engine = await Engine.StartAsync(flow);

        var id = typed ? (await engine.StartRunAsync(flow, Member.Admin())).Id : (await engine.Client.StartAsync("flow", Forged)).Id;
        var run = engine.Client.Workflow(flow).GetRun(id);
        foreach (var signal in new[] { handled, Joined, first })
        {
            await (typed ? run.SignalAsync(signal, Member.Admin()) : run.SignalAsync(new Signal<JsonElement>(signal.Name), Forged));
        }

        await run.UntilAsync(details => details.Step("who").Prompt is not null, "the question");
        await (typed ? run.AnswerAsync("who", Member.Admin()) : run.AnswerAsync("who", Forged));

        Assert.Equal(Enumerable.Repeat(typed ? "Ada True root" : "Eve False ", 5), (await run.ResultAsync()).Concat(seen));

        static Node<string> See(string name, Node<Member> member) => member.Then($"see_{name}", each => $"{each}");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_signal_that_a_child_returns_is_trusted_no_more_than_it_was(bool typed)
    {
        var flow = new Flow<int, Member>(n => n.ThenWorkflow<Relay, Member>());
        var seeing = new Flow<int, string>(n => n.ThenWorkflow<Relay, Member>().Then("see", member => $"{member}"), name: "seeing");
        await using var engine = await Engine.StartAsync([flow, seeing], add: delphi => delphi.AddWorkflow<Relay>());
        var (returned, seen) = (await engine.StartRunAsync(flow, 0), await engine.StartRunAsync(seeing, 0));

        foreach (var parent in new RunHandle[] { returned, seen })
        {
            var waiting = await parent.UntilAsync(details => details.Step("relay").ChildRunId is not null, "the child");
            var child = engine.Client.GetRun(waiting.Step("relay").ChildRunId!.Value);
            await Wait.UntilAsync(async () => await Record.ExceptionAsync(() => child.GetAsync()) is null, "the child to exist");
            await (typed ? child.SignalAsync(Joined, Member.Admin()) : child.SignalAsync(new Signal<JsonElement>("joined"), Forged));
        }

        Assert.All([$"{await returned.ResultAsync()}", await seen.ResultAsync()], each => Assert.Equal(typed ? "Ada True root" : "Eve False ", each));
    }

    [Fact]
    public async Task Items_children_loops_checkpoints_heartbeats_streams_actions_and_rollbacks_get_whole_values()
    {
        var seen = new ConcurrentQueue<Member>();
        var flow = new Flow<int, int>(n => n.ForEach(_ => new[] { Member.Admin() })
            .Then("item", (member, _) => Task.FromResult(member), rollback: (input, output, _) => Keep(input, output))
            .Map(all => all[0]).ThenWorkflow<Echo, Member>().Loop("again", member => member, _ => true)
            .Then<int>("work", async (member, step) =>
            {
                await step.HeartbeatAsync(member);
                await step.Stream<Member>("log").WriteAsync(member);
                await step.Stream<JsonElement>("other").WriteAsync(Forged);
                await Keep(
                    (await step.GetHeartbeatAsync<Member>()).Value,
                    await step.CheckpointAsync("kept", () => Task.FromResult(member)),
                    await step.CallAsync("club", "join", _ => Task.FromResult(member)));
                throw new NonRetryableException("Roll back.");
            }));
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.AddWorkflow<Echo>());

        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();

        Assert.Equal(Enumerable.Repeat("Ada True root", 5), seen.Select(member => $"{member}"));
        Assert.Equal("Ada True root", $"{Assert.Single((await run.Stream<Member>("log").ReadAsync()).Items).Value}");
        Assert.Equal("Eve False ", $"{Assert.Single((await run.Stream<Member>("other").ReadAsync()).Items).Value}");

        Task Keep(params Member[] members)
        {
            Array.ForEach(members, seen.Enqueue);
            return Task.CompletedTask;
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_schedules_input_sets_private_members_only_if_it_was_typed(bool typed)
    {
        var seen = new TaskCompletionSource<string>();
        var flow = new Flow<Member, bool>(input => input.Then("see", member => seen.TrySetResult($"{member}")));
        await using var engine = await Engine.StartAsync(flow);

        await (typed
            ? engine.Client.Workflow(flow).ScheduleAsync("yearly", "0 0 1 1 *", Member.Admin(), new() { RunOnInit = true })
            : engine.Client.ScheduleAsync("yearly", "flow", "0 0 1 1 *", Forged, new() { RunOnInit = true }));

        Assert.Equal(typed ? "Ada True root" : "Eve False ", await seen.Task.WaitAsync(RunWaits.MaxWait));
    }

    [Fact]
    public async Task Json_from_outside_fills_public_collections_and_goes_through_a_structs_constructor()
    {
        var flow = new Flow<Basket, string>(input => input.Then("see", b => $"{string.Join('+', b.Items)} {b.Price.Amount} {b.Undo.Peek()} {b.Big}"));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.Client.StartAsync("flow", JsonElement.Parse("""{"items":["a","b"],"price":{"amount":5},"undo":[2,1],"big":7}"""));

        Assert.Equal("a+b 5 2 7", (await run.ResultAsync()).GetString());
        await Assert.AllAsync(
            ["""{"price":{"amount":-5}}""", """{"items":[1]}""", """{"items":null}""", """{"weight":"NaN"}""", """{"big":"x"}"""],
            bad => Assert.ThrowsAsync<DelphiValidationException>(() => engine.Client.StartAsync("flow", JsonElement.Parse(bad))));
    }

    [Fact]
    public async Task Json_from_outside_fills_no_collection_that_other_code_could_not_add_to()
    {
        var flow = new Flow<Guarded, string>(input => input.Then("see", each => $"{each}"));
        await using var engine = await Engine.StartAsync(flow);
        var sent = """{"upper":["X"],"roles":["x"],"fixed":["x"],"absent":["x"],"optional":null,"late":["x"],"lot":{"size":1,"tags":["x"]}}""";

        var run = await engine.Client.StartAsync("flow", JsonElement.Parse(sent));

        Assert.Equal("user|user||user|x|USER|x", (await run.ResultAsync()).GetString());
    }

    [Fact]
    public async Task What_release_1_stored_reads_whole_from_a_step_and_as_public_from_an_input()
    {
        // Release 1 stored the same JSON as these anonymous types give, with nothing to say who wrote it.
        var (go, stored) = (new Signal<int>("go"), new { Name = "Ada", IsAdmin = true, Roles = new List<string> { "root" } });
        var before = new Flow<JsonElement, string>(n => Joins.Both(n, n.Then("make", _ => stored)).After(n.WaitFor(go)).Then("see", _ => ""));
        var after = new Flow<Member, string>(n =>
            Joins.Both(n, n.Then("make", _ => new Member())).After(n.WaitFor(go)).Then("see", both => $"{both}"));
        await using var old = await Engine.StartAsync(before);
        var run = await old.StartRunAsync(before, Forged);
        await run.UntilAsync("make", StepStatus.Completed);
        await old.StopAsync();
        await using var engine = await Engine.StartAsync([after], old.Database);

        await engine.Client.Workflow(after).GetRun(run.Id).SignalAsync(go, 1);

        Assert.Equal("(Eve False , Ada True root)", await engine.Client.Workflow(after).GetRun(run.Id).ResultAsync());
    }

    internal sealed class Member
    {
        private readonly List<string> _roles = [];

        public string Name { get; set; } = "";

        public bool IsAdmin { get; private set; }

        public IReadOnlyList<string> Roles => _roles;

        public static Member Admin() => new() { Name = "Ada", IsAdmin = true, _roles = { "root" } };

        public override string ToString() => $"{Name} {IsAdmin} {string.Join(',', Roles)}";
    }

    private sealed class Guarded
    {
        public IList<string> Roles { get; } = new List<string> { "user" }.AsReadOnly();

        public ICollection<string> Fixed { get; } = new[] { "user" };

        public List<string>? Absent { get; }

        public List<string>? Optional { get; } = ["user"];

        public List<string> Late => field ??= [];

        public List<string> Upper => field ??= [.. Roles.Select(role => role.ToUpperInvariant())];

        public Lot Lot { get; set; }

        public override string ToString() =>
            string.Join('|', new[] { Roles, Fixed, Absent, Optional, Late, Upper, Lot.Tags }.Select(items => string.Join(',', items ?? [])));
    }

    private readonly struct Lot(int size)
    {
        public int Size { get; } = size;

        public List<string> Tags { get; } = [];
    }

    private sealed class Basket
    {
        public List<string> Items { get; } = ["free gift"];

        public Price Price { get; set; }

        public Stack<int> Undo { get; set; } = [];

        public double Weight { get; set; }

        public BigInteger Big { get; set; }
    }

    private readonly struct Price(int amount)
    {
        public int Amount { get; } = amount >= 0 ? amount : throw new ArgumentOutOfRangeException(nameof(amount));
    }

    private sealed class Relay : Workflow<int, Member>
    {
        protected override Node<Member> Define(Node<int> input) => input.WaitFor(Joined);
    }

    private sealed class Echo : Workflow<Member, Member>
    {
        protected override Node<Member> Define(Node<Member> input) => input;
    }
}
