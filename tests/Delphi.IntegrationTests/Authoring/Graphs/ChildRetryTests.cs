using Delphi.Model.State;

namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class ChildRetryTests
{
    private readonly Shop _shop = new();
    private readonly Flow<int, int> _parent = new(n => n.ThenWorkflow<Fulfil, int>());

    [Fact]
    public async Task A_parents_retry_retries_the_grandchild_that_charged_and_failed()
    {
        var top = new Flow<int, int>(n => n.ThenWorkflow<Middle, int>());
        await using var engine = await Engine.StartAsync(top, new Middle(), new Fulfil(_shop));
        var run = await engine.StartRunAsync(top, 5);
        await run.FailureAsync();

        _shop.CanShip = true;
        await run.RetryAsync();

        Assert.Equal(5, await run.ResultAsync());
        Assert.Equal([5], _shop.Cards.Standing);
        Assert.Equal(3, await engine.Client.CountRunsAsync(new() { Statuses = [RunStatus.Completed] }));
        Assert.Equal(3, await engine.Client.CountRunsAsync());
    }

    [Fact]
    public async Task A_parents_retry_takes_the_result_of_a_child_that_was_retried_by_itself()
    {
        await using var engine = await Engine.StartAsync(_parent, new Fulfil(_shop));
        var (run, child) = await FailAsync(engine, _parent);
        _shop.CanShip = true;
        await child.RetryAsync();
        await child.UntilAsync(RunStatus.Completed);

        await run.RetryAsync();

        Assert.Equal(5, await run.ResultAsync());
        Assert.Equal([5], _shop.Cards.Standing);
    }

    [Fact]
    public async Task A_child_is_retried_with_the_new_value_of_what_its_parent_rolled_back()
    {
        var reservation = 0;
        var parent = new Flow<int, int>(n => n
            .Then("reserve", (_, _) => Task.FromResult(++reservation), rollback: (_, _, _) => Task.CompletedTask).ThenWorkflow<Fulfil, int>());
        await using var engine = await Engine.StartAsync(parent, new Fulfil(_shop));
        var (run, child) = await FailAsync(engine, parent);

        _shop.CanShip = true;
        await run.RetryAsync();

        Assert.Equal((2, 2), (await run.ResultAsync(), (await child.GetAsync()).Input.GetInt32()));
        Assert.Equal([1], _shop.Cards.Standing);
    }

    [Fact]
    public async Task Children_that_completed_in_a_loop_that_starts_over_do_not_run_again()
    {
        var (isDown, callLog) = (true, new CallLog());
        var parent = new Flow<int, int>(n => n
            .Loop("thrice", pass => pass.Undoable("reserve", callLog).ThenWorkflow<Fulfil, int>(), until: count => count == 3)
            .Then("close", count => Volatile.Read(ref isDown) ? throw new NonRetryableException("Down.") : count));
        _shop.CanShip = true;
        await using var engine = await Engine.StartAsync(parent, new Fulfil(_shop));
        var run = await engine.StartRunAsync(parent, 0);
        await run.FailureAsync();

        Volatile.Write(ref isDown, false);
        await run.RetryAsync();

        Assert.Equal(3, await run.ResultAsync());
        Assert.Equal([1, 2, 3], _shop.Cards.Standing);
    }

    [Fact]
    public async Task Release_1_is_not_offered_a_retried_parent_that_it_could_only_postpone()
    {
        const string Lanes = "'{0, 1, 5}', '{-infinity, -infinity, -infinity}'";
        const string Locked = $"SELECT array_agg(id) FROM delphi.lock_runs('default', '{{}}', {Lanes}, '{{9, 9, 9}}', '{{}}')";
        const string IsDue = $"SELECT coalesce(due[3] <= delphi.now(), false) FROM delphi.next_due('default', {Lanes}, '{{}}')";
        await using var engine = await Engine.StartAsync(_parent, new Fulfil(_shop));
        var (failed, _) = await FailAsync(engine, _parent);
        await Wait.UntilAsync(async () => await engine.CountAsync("delphi.queue") == 0, "the child to have told its parent");
        await engine.StopAsync();
        await using var client = await Engine.StartAsync([_parent, new Fulfil(_shop)], engine.Database, EngineHelpers.ClientOnly);

        await client.Client.GetRun(failed.Id).RetryAsync();

        Assert.False(await Sql.ScalarAsync<bool>(engine.Database, IsDue));
        var fresh = await client.StartRunAsync(_parent, 6);
        Assert.True(await Sql.ScalarAsync<bool>(engine.Database, IsDue));
        Assert.Equal([fresh.Id], (await Sql.ScalarAsync<Guid[]>(engine.Database, Locked))!);
    }

    [Fact]
    public async Task A_purged_child_is_replaced_only_by_a_fork()
    {
        await using var engine = await Engine.StartAsync(_parent, new Fulfil(_shop));
        var (run, child) = await FailAsync(engine, _parent);
        await Wait.UntilAsync(async () => await engine.CountAsync("delphi.queue") == 0, "the child to have told its parent");
        await Sql.ExecuteAsync(engine.Database, "DELETE FROM delphi.runs WHERE id = $1", child.Id);
        _shop.CanShip = true;

        await run.RetryAsync();

        Assert.Contains("has been purged", (await run.FailureAsync()).Error);
        Assert.Equal([5], _shop.Cards.Standing);
        Assert.Equal(5, await (await run.ForkAsync("fulfil")).ResultAsync());
    }

    [Fact]
    public async Task The_output_of_a_completed_child_stands_after_that_child_is_purged()
    {
        var isDown = true;
        var parent = new Flow<int, int>(n => n.Undoable("reserve", new()).ThenWorkflow<Fulfil, int>()
            .Then("close", amount => Volatile.Read(ref isDown) ? throw new NonRetryableException("Down.") : amount));
        _shop.CanShip = true;
        await using var engine = await Engine.StartAsync(parent, new Fulfil(_shop));
        var (run, child) = await FailAsync(engine, parent);
        await Wait.UntilAsync(async () => await engine.CountAsync("delphi.queue") == 0, "the child to have told its parent");
        await Sql.ExecuteAsync(engine.Database, "DELETE FROM delphi.runs WHERE id = $1", child.Id);

        await run.RetryAsync();
        Assert.Contains("Down.", (await run.FailureAsync()).Error);
        Volatile.Write(ref isDown, false);
        await run.RetryAsync();

        Assert.Equal(6, await run.ResultAsync());
        Assert.Equal([6], _shop.Cards.Standing);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(5)]
    public async Task A_message_that_a_retry_has_overtaken_changes_nothing(int kind)
    {
        await using var engine = await Engine.StartAsync(_parent, new Fulfil(_shop));
        var (run, child) = await FailAsync(engine, _parent);
        (_shop.CanShip, _shop.Gate) = (true, new());
        await run.RetryAsync();
        await _shop.Gate.UntilArrivalsAsync();

        // As if the worker that delivered it the first time had died before it could say so.
        var (store, sender) = (await engine.StoreAsync(), (WorkKind)kind == WorkKind.TellParent ? child.Id : run.Id);
        await store.TransactAsync(
            async transaction =>
            {
                var locked = (await transaction.LockAsync(sender)).Transition;
                var message = locked.Enqueue((WorkKind)kind, Work.NoNode);
                (message.Child, message.Error) = (child.Id, "The carrier is down.");
                return locked.HasChanged = true;
            },
            store.Database.ClientDeadline(default));
        await Wait.UntilAsync(async () => await engine.CountAsync("delphi.queue") == 1, "the message to be delivered");
        _shop.Gate.Open();

        Assert.Equal(5, await run.ResultAsync());
    }

    private static async Task<(RunHandle<int> Parent, RunHandle Child)> FailAsync(Engine engine, Flow<int, int> parent)
    {
        var run = await engine.StartRunAsync(parent, 5);
        await run.FailureAsync();
        return (run, engine.Client.GetRun((await engine.Client.ListRunsAsync(new() { Workflow = "fulfil" })).Items.Single().RunId));
    }

    private sealed class Shop
    {
        public CardProvider Cards { get; } = new();

        public bool CanShip { get; set; }

        public Gate? Gate { get; set; }
    }

    private sealed class Middle : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.ThenWorkflow<Fulfil, int>();
    }

    private sealed class Fulfil(Shop shop) : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.After(input.Then("charge", shop.Cards.ChargeAsync)).Then(
            "ship",
            (n, step) => !shop.CanShip
                ? throw new NonRetryableException("The carrier is down.")
                : shop.Gate?.PassAsync(n, step.CancellationToken) ?? Task.FromResult(n));
    }
}
