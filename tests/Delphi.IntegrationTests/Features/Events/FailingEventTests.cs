using Delphi.IntegrationTests.Features.Actions;
using Delphi.Tenancy.Sweeps;

namespace Delphi.IntegrationTests.Features.Events;

public sealed class FailingEventTests
{
    private static readonly EventType<int> Counted = new("counted");

    private readonly Flow<int, int> _sound = new(n => n.Then("same", x => x), workflow => workflow.StartOn(Counted, n => n), "a_sound");
    private readonly Flow<int, int> _fragile;
    private volatile bool _isBroken = true;

    // A timeout is what an outage looks like, and must not be taken for one.
    public FailingEventTests() => _fragile = new(
        n => n.Then("same", x => x), workflow => workflow.StartOn(Counted, n => _isBroken && n < 0 ? throw new TimeoutException("No map.") : n));

    [Fact]
    public async Task An_event_whose_processing_threw_changes_nothing_and_is_processed_when_it_is_sent_again()
    {
        await using var engine = await Engine.StartAsync([_sound, _fragile], configure: EngineHelpers.ClientOnly);
        var order = new PublishOptions { IdempotencyKey = "k", EntityKey = "e", Sequence = 9 };

        var failed = await engine.Client.PublishAsync(Counted, -1, order);
        Assert.Equal((EventStatus.Failing, "No map.", 0), (failed.Status, failed.Error, await engine.Client.CountRunsAsync()));
        Assert.False((await engine.Client.PublishAsync(Counted, 1, order with { IdempotencyKey = null, Sequence = 8 })).Stale);
        var again = await engine.Client.PublishAsync(Counted, 2, order);

        Assert.Equal((failed.EventId, EventStatus.Processed, false, 2), (again.EventId, again.Status, again.Duplicate, again.RunIds.Count));
        var stored = await engine.Client.GetEventAsync(failed.EventId);
        Assert.Equal((2, 2, null, null), (stored.Payload?.GetInt32(), stored.Attempts, stored.Error, stored.RetryAt));
    }

    [Fact]
    public async Task An_event_whose_run_cannot_be_written_is_not_stored_as_processed()
    {
        await using var engine = await Engine.StartAsync([_sound], configure: EngineHelpers.ClientOnly);
        await engine.Client.ListEventsAsync();
        await engine.RefuseRowsAsync("runs", "input = '13'");

        var receipt = await engine.Client.PublishAsync(Counted, 13);

        Assert.Equal((EventStatus.Failing, 0), ((await engine.Client.GetEventAsync(receipt.EventId)).Status, await engine.Client.CountRunsAsync()));
    }

    [Fact]
    public async Task An_event_that_keeps_failing_is_dead_lettered_and_a_replay_takes_effect_once()
    {
        await using var host = await ClockedHost.StartAsync(_fragile);
        var id = (await host.Client.PublishAsync(Counted, -1)).EventId;

        await host.AdvanceAsync(TimeSpan.FromDays(1));

        var dead = Assert.Single((await host.Client.ListEventsAsync(EventStatus.Dead)).Items);
        Assert.Equal((id, 8, "No map.", null), (dead.EventId, dead.Attempts, dead.Error, dead.RetryAt));
        Assert.Equal(EventStatus.Dead, (await host.Client.ReplayEventAsync(id)).Status);
        _isBroken = false;
        var replays = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => host.Client.ReplayEventAsync(id)));
        var run = Assert.Single(Assert.Single(replays, replay => !replay.Duplicate).RunIds);
        Assert.Equal((-1, 1), ((await host.Client.GetRun(run).ResultAsync()).GetInt32(), await host.Client.CountRunsAsync()));
        Assert.Equal(dead.TraceId, (await host.Client.GetRun(run).GetAsync()).TraceId);
    }

    [Fact]
    public async Task An_event_that_comes_before_its_run_is_delivered_by_a_retry()
    {
        var signal = new Signal<int>("count");
        var flow = new Flow<int, int>(n => n.WaitFor(signal), workflow => workflow.SignalOn(Counted, signal, _ => RunTarget.WithKey("k"), n => n));
        await using var engine = await Engine.StartAsync([flow], configure: options =>
        {
            EngineHelpers.NeverPoll(options);
            options.Events.RetryDelay = TimeSpan.FromMilliseconds(100);
        });

        Assert.Contains("No run has the idempotency key 'k'", (await engine.Client.PublishAsync(Counted, 7)).Error);
        var run = await engine.StartRunAsync(flow, 0, new() { IdempotencyKey = "k" });

        Assert.Equal(7, await run.ResultAsync());
    }

    [Fact]
    public async Task Two_hosts_that_retry_together_start_one_run_for_each_event()
    {
        static void Patient(DelphiOptions options)
        {
            EngineHelpers.PollOften(options);
            options.Events.RetryDelay = TimeSpan.FromMinutes(30);
        }

        await using var first = await Engine.StartAsync([_fragile], configure: Patient);
        await using var second = await Engine.StartAsync([_fragile], first.Database, Patient);
        await Task.WhenAll(Enumerable.Range(1, 30).Select(n => first.Client.PublishAsync(Counted, -n)));

        _isBroken = false;
        await first.SetClockAheadAsync(TimeSpan.FromHours(1));

        await Wait.UntilAsync(async () => (await first.Client.ListEventsAsync(EventStatus.Failing)).Items.Count == 0, "the retries");
        Assert.Equal(30, await first.Client.CountRunsAsync());
        Assert.All((await first.Client.ListEventsAsync()).Items, stored => Assert.Equal(2, stored.Attempts));
    }

    [Fact]
    public async Task A_due_retry_wakes_a_sleeping_tenant_and_a_dead_letter_lets_it_sleep()
    {
        await using var host = await TenantHost.StartAsync(
            o => (o.Events.RetryDelay, o.Events.MaxAttempts, o.Dispatch.Linger) = (TimeSpan.FromMinutes(30), 2, TimeSpan.Zero),
            delphi => delphi.AddWorkflow(_fragile));
        await host.AddAsync("acme");
        var acme = host.For("acme");
        await host.SettleAsync();

        var dead = await PublishAndWakeAsync(hours: 1, mend: false);
        var mended = await PublishAndWakeAsync(hours: 2, mend: true);

        Assert.Equal((EventStatus.Dead, EventStatus.Processed), (dead.Status, mended.Status));
        Assert.Equal(RunStatus.Completed, (await acme.GetRun(mended.RunIds[0]).GetAsync()).Status);

        async Task<EventDetails> PublishAndWakeAsync(int hours, bool mend)
        {
            var id = (await acme.PublishAsync(Counted, -1)).EventId;
            await host.SettleAsync();
            Assert.Equal(0, await host.TickAsync(Sweep.Cron));
            _isBroken = !mend;
            await TenantHost.SetClockAheadAsync(host.Platform, hours);
            Assert.Equal(1, await host.TickAsync(Sweep.Cron));
            await host.SettleAsync();
            Assert.True(await host.IndexAsync<bool>("acme", "cron_at IS NULL"));
            return await acme.GetEventAsync(id);
        }
    }

    [Fact]
    public async Task The_errors_of_events_and_actions_are_stored_and_logged_without_sensitive_values()
    {
        var added = new EventType<Card>("card.added");
        var flow = new Flow<Card, int>(
            cards => cards.Then("pay", (card, step) => step.CallAsync<int>("bank", "charge", _ => throw new IOException($"No {card.Pan}."))),
            workflow => workflow.StartOn(added, Card (card) => throw new FormatException($"No {card.Pan}.")));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, new("4111-1111"));

        var receipt = await engine.Client.PublishAsync(added, new("4111-1111"));
        await run.UntilAsync("pay", StepStatus.WaitingOperator);

        Assert.Equal(("No [redacted].", "No [redacted]."), (receipt.Error, (await run.ActionAsync(engine.Client)).Error));
        Assert.DoesNotContain(engine.Logs.Lines, line => line.Contains("4111-1111", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_process_without_the_trigger_cannot_pass_a_failed_event_off_as_processed_but_can_discard_it()
    {
        await using var knowing = await Engine.StartAsync([_fragile], configure: EngineHelpers.ClientOnly);
        await using var unknowing = await Engine.StartAsync([], knowing.Database);
        var key = new PublishOptions { IdempotencyKey = "k" };
        var id = (await knowing.Client.PublishAsync(Counted, -1, key)).EventId;

        await Assert.ThrowsAsync<DelphiConflictException>(() => unknowing.Client.ReplayEventAsync(id));
        await Assert.ThrowsAsync<DelphiConflictException>(() => unknowing.Client.PublishAsync(Counted, 1, key));
        await unknowing.Client.DiscardEventAsync(id);

        var fresh = await knowing.Client.PublishAsync(Counted, 1, key);
        Assert.NotEqual(id, fresh.EventId);
        await Assert.ThrowsAsync<DelphiConflictException>(() => knowing.Client.DiscardEventAsync(fresh.EventId));
    }

    private sealed record Card([Sensitive] string Pan);
}
