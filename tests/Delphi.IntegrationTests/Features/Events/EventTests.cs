using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Features.Events;

public sealed class EventTests
{
    private static readonly EventType<Placed> OrderPlaced = new("order.placed");
    private static readonly EventType<Placed> OrderPaid = new("order.paid");
    private static readonly Signal<int> Paid = new("paid");

    private readonly Flow<int, int> _every = new(n => n.Then("add", x => x + 1), workflow => workflow.StartOn(OrderPlaced, e => e.Amount), "every");

    [Fact]
    public async Task An_event_starts_each_workflow_whose_filter_takes_it_with_the_mapped_input()
    {
        var large = new Flow<string, string>(
            n => n.Then("shout", id => id.ToUpperInvariant()), workflow => workflow.StartOn(OrderPlaced, e => e.Id, e => e.Amount > 100), "large");
        await using var engine = await Engine.StartAsync([_every, large], configure: EngineHelpers.NeverPoll);

        var small = await engine.Client.PublishAsync(OrderPlaced, new("a", 5));
        var big = await engine.Client.As("shop").PublishAsync(OrderPlaced, new("b", 500));
        var unheard = await engine.Client.PublishAsync("nobody.cares", JsonElement.Parse("""{"z":1.10,"a":"\u0000"}"""));

        Assert.Equal(["6", "501", "B"], (await small.RunIds.Concat(big.RunIds).Select(engine.Client.GetRun).AllResultsAsync()).Select(o => $"{o}"));
        var stored = await engine.Client.GetEventAsync(big.EventId);
        Assert.Equal(("order.placed", EventStatus.Processed, 1, "shop"), (stored.Type, stored.Status, stored.Attempts, stored.Actor));
        Assert.Equal(big.RunIds, stored.RunIds);
        Assert.Empty(unheard.RunIds);
        Assert.Equal("""{"z":1.10,"a":"\u0000"}""", (await engine.Client.GetEventAsync(unheard.EventId)).Payload?.GetRawText());
    }

    [Fact]
    public async Task Fifty_senders_of_one_key_make_one_event_and_one_run()
    {
        await using var engine = await Engine.StartAsync(_every);

        var receipts = await Task.WhenAll(Enumerable.Range(0, 50).Select(n =>
            engine.Client.PublishAsync(OrderPlaced, new("a", n), new() { IdempotencyKey = "k" })));

        Assert.Single(receipts, receipt => !receipt.Duplicate);
        Assert.Single(receipts.Select(receipt => (receipt.EventId, Assert.Single(receipt.RunIds))).Distinct());
        Assert.Equal(1, await engine.Client.CountRunsAsync());
        var clash = await Assert.ThrowsAsync<DelphiConflictException>(() =>
            engine.Client.PublishAsync(OrderPaid, new("a", 1), new() { IdempotencyKey = "k" }));
        Assert.Contains("order.placed", clash.Message);
    }

    [Fact]
    public async Task An_event_whose_reply_is_lost_is_processed_once_and_is_no_duplicate()
    {
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([_every], proxy.ConnectionString, EngineHelpers.ClientOnly);
        await engine.Client.ListEventsAsync();
        var cut = proxy.CutBeforeReply("UPDATE delphi.events");

        var receipt = await engine.Client.PublishAsync(OrderPlaced, new("a", 1));

        await cut.WaitAsync(RunWaits.MaxWait);
        Assert.Equal((false, 1, 1), (receipt.Duplicate, await engine.Client.CountRunsAsync(), await engine.CountAsync("delphi.events")));
    }

    [Fact]
    public async Task An_event_below_its_entitys_sequence_is_stale_and_an_equal_one_is_not()
    {
        await using var engine = await Engine.StartAsync(_every);
        (string Entity, long? Sequence, bool Stale)[] sent =
            [("a", 5, false), ("a", 4, true), ("b", -1, false), ("a", 5, false), ("a", null, false), ("a", long.MaxValue, false), ("a", 6, true)];

        foreach (var (entity, sequence, stale) in sent)
        {
            var receipt = await engine.Client.PublishAsync(OrderPlaced, new(entity, 0), new() { EntityKey = entity, Sequence = sequence });
            Assert.Equal((stale, stale ? 0 : 1, false), (receipt.Stale, receipt.RunIds.Count, receipt.Duplicate));
        }

        Assert.Equal([6, 4], (await engine.Client.ListEventsAsync(EventStatus.Stale)).Items.Select(stale => stale.Sequence));
    }

    [Fact]
    public async Task Racing_events_of_one_entity_reach_its_run_in_rising_order()
    {
        var callLog = new CallLog();
        var flow = new Flow<int, int>(n => n.Ask<int>("end", _ => "?"), workflow => workflow
            .OnSignal(Paid, (amount, _) => callLog.AddAsync($"{amount:00}"))
            .SignalOn(OrderPaid, Paid, e => RunTarget.WithKey(e.Id), e => e.Amount));
        await using var engine = await Engine.StartAsync(flow);
        await engine.StartRunAsync(flow, 0, new() { IdempotencyKey = "a" });

        var receipts = await Task.WhenAll(Enumerable.Range(0, 30).Select(n => n * 7 % 30).Select(n =>
            engine.Client.PublishAsync(OrderPaid, new("a", n), new() { EntityKey = "a", Sequence = n })));

        await callLog.UntilAsync("29");
        Assert.Equal(callLog.Sorted, callLog.All);
        Assert.Equal(receipts.Count(receipt => !receipt.Stale), callLog.All.Length);
    }

    [Fact]
    public async Task Events_start_a_run_once_by_its_key_then_signal_and_answer_it()
    {
        var approved = new EventType<Guid>("order.approved");
        var flow = new Flow<int, int>(n => Joins.All(n, n.WaitFor(Paid), n.Ask<int>("approve", _ => "?")).Map(all => all.Sum()), workflow => workflow
            .StartOn(OrderPlaced, e => e.Amount, key: e => e.Id)
            .SignalOn(OrderPaid, Paid, e => RunTarget.WithKey(e.Id), e => e.Amount)
            .AnswerOn(approved, "approve", RunTarget.WithId, _ => 100));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        var run = engine.Client.Workflow(flow).GetRun((await engine.Client.PublishAsync(OrderPlaced, new("a", 1))).RunIds[0]);
        await run.UntilAsync(RunStatus.WaitingHuman);

        var again = await engine.Client.PublishAsync(OrderPlaced, new("a", 2));
        var paid = await engine.Client.PublishAsync(OrderPaid, new("a", 10));
        var answer = await engine.Client.As("grace").PublishAsync(approved, run.Id);

        Assert.Equal(111, await run.ResultAsync());
        Assert.All([again, paid, answer], receipt => Assert.Equal([run.Id], receipt.RunIds));
        Assert.Equal($"grace, by event {answer.EventId}", Assert.Single(await run.GetHistoryAsync(), entry => entry.Type == "step_answered").Actor);
    }

    [Fact]
    public async Task An_event_cannot_reach_a_run_of_another_workflow()
    {
        var flow = new Flow<int, int>(n => n.WaitFor(Paid), workflow => workflow
            .StartOn(OrderPlaced, e => e.Amount, key: e => e.Id)
            .SignalOn(OrderPaid, Paid, e => RunTarget.WithKey(e.Id), e => e.Amount));
        var other = new Flow<int, int>(n => n.WaitFor(Paid), name: "other");
        await using var engine = await Engine.StartAsync(flow, other);
        var run = await engine.StartRunAsync(other, 0, new() { IdempotencyKey = "a" });

        Assert.Contains("of the workflow 'other'", (await engine.Client.PublishAsync(OrderPaid, new("a", 1))).Error);
        Assert.Contains("of the workflow 'other'", (await engine.Client.PublishAsync(OrderPlaced, new("a", 1))).Error);
        Assert.DoesNotContain("signal_received", await run.HistoryLinesAsync());
    }

    [Fact]
    public async Task Two_tenants_in_one_database_share_no_event_key_or_sequence()
    {
        await using var host = await TenantHost.StartAsync(add: delphi => delphi.AddWorkflow(_every));
        await host.AddAsync("acme", "globex");
        var (acme, globex) = (host.For("acme"), host.For("globex"));

        var first = await acme.PublishAsync(OrderPlaced, new("a", 1), new() { IdempotencyKey = "k", EntityKey = "a", Sequence = 9 });
        var second = await globex.PublishAsync(OrderPlaced, new("a", 2), new() { IdempotencyKey = "k", EntityKey = "a", Sequence = 1 });

        Assert.Equal((false, false), (second.Duplicate, second.Stale));
        Assert.Equal(second.EventId, Assert.Single((await globex.ListEventsAsync()).Items).EventId);
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => globex.GetEventAsync(first.EventId));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => globex.ReplayEventAsync(first.EventId));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => globex.DiscardEventAsync(first.EventId));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => globex.GetTraceAsync($"{first.EventId:N}"));
    }

    [Fact]
    public async Task A_bad_event_is_refused_with_its_cause_and_nothing_is_stored()
    {
        await using var engine = await Engine.StartAsync(_every);
        (string Type, string Payload, PublishOptions Options, string Says)[] cases =
        [
            ("order.placed", """{"id":"a","amount":"many"}""", new(), "$.amount"),
            ("order.placed", """{"id":"a","amount":-1}""", new(), "$.amount"),
            ("order.placed", "null", new(), "not null"),
            (" ", "1", new(), "type is empty"),
            ("x", "1", new() { IdempotencyKey = "a\0" }, "control character"),
            ("x", "1", new() { Sequence = 1 }, "no entityKey"),
        ];

        foreach (var (type, payload, options, says) in cases)
        {
            var error = await Assert.ThrowsAsync<DelphiValidationException>(() =>
                engine.Client.PublishAsync(type, JsonElement.Parse(payload), options));
            Assert.Contains(says, error.Message);
        }

        Assert.Empty((await engine.Client.ListEventsAsync()).Items);
    }

    [Theory]
    [InlineData(true, "takes no signal 'paid'")]
    [InlineData(false, "no step 'add' that asks a person")]
    public async Task A_trigger_that_could_never_work_fails_the_hosts_start(bool isSignal, string says)
    {
        var flow = new Flow<int, int>(n => n.Then("add", x => x + 1), workflow => _ = isSignal
            ? workflow.SignalOn(OrderPaid, Paid, e => RunTarget.WithKey(e.Id), e => e.Amount)
            : workflow.AnswerOn(OrderPaid, "add", e => RunTarget.WithKey(e.Id), e => e.Amount));

        var error = await Assert.ThrowsAsync<WorkflowDefinitionException>(() => Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly));

        Assert.Contains(says, error.Message);
    }

    private sealed record Placed(string Id, [Range(0, 1000)] int Amount);
}
