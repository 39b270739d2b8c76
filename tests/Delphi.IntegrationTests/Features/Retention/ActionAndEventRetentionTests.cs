using Delphi.IntegrationTests.Features.Actions;

namespace Delphi.IntegrationTests.Features.Retention;

public sealed class ActionAndEventRetentionTests
{
    private static readonly EventType<int> Counted = new("counted");

    [Fact]
    public async Task A_purge_leaves_nothing_of_old_actions_events_sequences_and_spending()
    {
        var flow = new Flow<int, int>(
            n => n.Then("pay", (value, step) => step.CallAsync(
                "bank", "charge", _ => value == 0 ? throw new NonRetryableException("No.") : Task.FromResult(value), new() { Key = $"{value}" })),
            workflow => workflow.Budget(new() { Steps = 1 }).StartOn(Counted, n => n));
        await using var host = await ClockedHost.StartAsync(delphi => delphi.AddWorkflow(flow).Configure(options => options.Retention.BatchSize = 2));
        await Task.WhenAll(Enumerable.Range(0, 5).Select(n => host.Client.PublishAsync(Counted, n, new() { EntityKey = $"{n}", Sequence = 1 })));
        await host.AdvanceAsync(TimeSpan.FromHours(1));

        Assert.Equal(0, await host.Client.PurgeRunsAsync(TimeSpan.FromHours(2)));
        Assert.Equal("5 10 5 5 5", await CountsAsync());
        Assert.Equal(5, await host.Client.PurgeRunsAsync(TimeSpan.FromMinutes(30)));
        Assert.Equal("0 0 0 0 0", await CountsAsync());

        async Task<string> CountsAsync() => string.Join(' ', await Task.WhenAll(
            "actions action_audit events entities spending".Split(' ')
                .Select(table => Sql.ScalarAsync<long>(host.ConnectionString, $"SELECT count(*) FROM delphi.{table}"))));
    }

    [Fact]
    public async Task An_action_is_kept_while_any_run_that_used_it_is()
    {
        var calls = 0;
        var flow = new Flow<int, int>(n => n.Then(
            "pay",
            async (fails, step) => await step.CallAsync("bank", "charge", _ => Task.FromResult(++calls), new() { Key = "k" }) is var call
                && step.Attempt > fails ? call : throw new InvalidOperationException("After the call."),
            step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)))));
        await using var host = await ClockedHost.StartAsync(flow);
        await (await host.StartRunAsync(flow, 0)).ResultAsync();
        var retrying = await host.StartRunAsync(flow, 1);
        await host.WhenIdleAsync();

        Assert.Equal(1, await host.Client.PurgeRunsAsync(TimeSpan.Zero));
        await host.AdvanceAsync(TimeSpan.FromHours(2));

        Assert.Equal(1, await retrying.ResultAsync());
    }

    [Fact]
    public async Task An_action_in_doubt_and_the_callback_that_waits_for_it_are_kept_until_it_is_resolved()
    {
        var flow = new Flow<int, int>(
            n => n.Then("same", x => x), workflow => workflow.OnCompleted((_, _, step) => step.CallAsync("mail", "send", ActionHelpers.HangUp<int>)));
        await using var host = await ClockedHost.StartAsync(flow);
        var run = await host.StartRunAsync(flow, 0);
        await host.WhenIdleAsync();

        Assert.Equal(0, await host.Client.PurgeRunsAsync(TimeSpan.Zero));
        await host.Client.ResolveActionAsDoneAsync((await run.ActionAsync(host.Client)).ActionId, 1);
        await host.WhenIdleAsync();

        Assert.Equal(1, await host.Client.PurgeRunsAsync(TimeSpan.Zero));
        Assert.Empty((await host.Client.ListActionsAsync()).Items);
    }

    [Fact]
    public async Task An_action_in_doubt_outlives_its_run_and_goes_once_it_is_resolved()
    {
        var flow = new Flow<int, int>(n => n.Then("pay", (_, step) =>
            step.CallAsync("bank", "charge", ActionHelpers.HangUp<int>, new() { WhenUnknown = UnknownOutcome.Repeat })));
        await using var engine = await Engine.StartAsync(flow);
        await (await engine.StartRunAsync(flow, 0)).FailureAsync();

        Assert.Equal(1, await engine.Client.PurgeRunsAsync(TimeSpan.Zero));
        await engine.Client.ResolveActionAsNotDoneAsync(Assert.Single((await engine.Client.ListActionsAsync()).Items).ActionId);
        await engine.Client.PurgeRunsAsync(TimeSpan.Zero);

        Assert.Equal(0, await engine.CountAsync("delphi.action_audit"));
    }

    [Fact]
    public async Task A_dead_letter_is_kept_with_the_sequence_that_makes_its_replay_stale()
    {
        var flow = new Flow<int, int>(n => n.Then("same", x => x), workflow => workflow.StartOn(Counted, n => 1 / n));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Events.MaxAttempts = 1);
        var dead = await engine.Client.PublishAsync(Counted, 0, new() { EntityKey = "é", Sequence = 1 });
        await engine.Client.PublishAsync(Counted, 1, new() { EntityKey = "é", Sequence = 2 });

        await engine.Client.PurgeRunsAsync(TimeSpan.Zero);

        Assert.Equal(EventStatus.Dead, Assert.Single((await engine.Client.ListEventsAsync()).Items).Status);
        Assert.True((await engine.Client.ReplayEventAsync(dead.EventId)).Stale);
    }
}
