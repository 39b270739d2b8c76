using Npgsql;

namespace Delphi.IntegrationTests.Authoring.Failures;

public sealed class RetryAfterRollbackTests
{
    private readonly CardProvider _cards = new();
    private readonly CallLog _callLog = new();
    private volatile bool _isDown = true;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_charge_whose_reply_was_lost_is_not_made_again(bool isRefundable)
    {
        var flow = new Flow<int, string>(n => n.Undoable("reserve", _callLog)
            .Then("charge", _cards.ChargeAsync, rollback: isRefundable ? _cards.RefundAsync : null));
        _cards.LosesReplyTo = _ => _isDown;

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal([1], _cards.Standing);
        Assert.Equal(["undo reserve", "undo reserve"], _callLog.All);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_completed_charge_is_made_again_only_if_it_was_refunded(bool isRefundable)
    {
        var flow = new Flow<int, string>(n => Ship(n.Undoable("reserve", _callLog)
            .Then("charge", _cards.ChargeAsync, rollback: isRefundable ? _cards.RefundAsync : null)));

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal([1], _cards.Standing);
        Assert.Equal(isRefundable ? 3 : 1, await engine.CountAsync("delphi.actions"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Of_a_fan_outs_items_only_the_refunded_are_charged_again(bool collectsErrors)
    {
        var flow = new Flow<int, int>(n =>
        {
            var items = n.ForEach(_ => Enumerable.Range(1, 4), concurrency: 1);
            return Ship(collectsErrors
                ? items.Try("charge", _cards.ChargeAsync, rollback: _cards.RefundAsync).Map(all => all.Count)
                : items.Then("charge", _cards.ChargeAsync, rollback: _cards.RefundAsync).Map(all => all.Count));
        });
        _cards.LosesReplyTo = amount => _isDown && amount == 3;

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal([1, 2, 3, 4], _cards.Standing);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_loop_that_starts_over_charges_once_for_each_pass(bool isRefundable)
    {
        var flow = new Flow<int, int>(n => n.Loop(
            "instalments",
            pass =>
            {
                var amount = pass.Undoable("reserve", _callLog);
                return amount.After(amount.Then("charge", _cards.ChargeAsync, rollback: isRefundable ? _cards.RefundAsync : null));
            },
            until: amount => amount == 4));
        _cards.LosesReplyTo = amount => _isDown && amount == 3;

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal([1, 2, 3, 4], _cards.Standing);
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(2, 1)]
    public async Task An_inner_loop_that_makes_another_number_of_passes_moves_no_key_to_another_pass(int parcelsAtFirst, int parcelsAtLast)
    {
        // Each of two orders is charged for by the parcel, as 11, 12, 21 and so on. Only the first order's parcels change.
        var flow = new Flow<int, int>(n => Ship(n.Undoable("reserve", _callLog).Loop(
            "orders",
            order => order.Then("open", last => ((last / 10) + 1) * 10).Loop(
                "parcels",
                parcel =>
                {
                    var amount = parcel.Then("weigh", last => last + 1);
                    return amount.After(amount.Then("charge", _cards.ChargeAsync));
                },
                until: amount => amount > 20 || amount % 10 == (_isDown ? parcelsAtFirst : parcelsAtLast)),
            until: amount => amount > 20)));

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal([11, 12, 21], _cards.Standing);
    }

    [Fact]
    public async Task A_pass_that_an_inner_loop_no_longer_makes_lends_its_key_to_no_other()
    {
        var flow = new Flow<int, int>(n => n.Undoable("reserve", _callLog).Loop(
            "orders",
            order => Ship(order.Then("open", last => ((last / 10) + 1) * 10).Loop(
                "parcels",
                parcel =>
                {
                    var amount = parcel.Then("weigh", last => last + 1);
                    return amount.After(amount.Then("charge", _cards.ChargeAsync));
                },
                until: amount => amount % 10 == (_isDown ? 2 : 1))),
            until: amount => amount > 20));

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal([11, 12, 21], _cards.Standing);
    }

    [Fact]
    public async Task A_transactional_step_that_was_not_rolled_back_does_not_write_again()
    {
        var flow = new Flow<int, int>(n => Ship(n.Undoable("reserve", _callLog).Then("debit", WriteAsync, step => step.Transactional())));

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal(1, await engine.CountAsync("debits"));
        var lines = await engine.Client.GetRun((await engine.Client.ListRunsAsync()).Items[0].RunId).HistoryLinesAsync();
        Assert.Equal(["step_completed reserve", "step_kept debit", "step_started ship"], lines[^5..^2]);
    }

    [Fact]
    public async Task A_transactional_fan_out_goes_on_with_the_items_that_it_had_not_written()
    {
        var reservation = 0;
        var flow = new Flow<int, int>(n => n
            .Then("reserve", (_, _) => Task.FromResult(++reservation), rollback: (_, _, _) => Task.CompletedTask)
            .ForEach(id => Enumerable.Range(1, 4).Select(line => (id * 10) + line), concurrency: 1)
            .Then(
                "debit",
                (line, step) => _isDown && line % 10 == 3 ? throw new IOException("Down.") : WriteAsync(line, step),
                step => step.Transactional())
            .Map(lines => lines.Sum()));

        await using var engine = await FailTwiceThenCompleteAsync(flow);

        Assert.Equal("{11,12,33,34}", await Sql.ScalarAsync<string>(engine.Database, "SELECT array_agg(n ORDER BY n)::text FROM debits"));
    }

    [Fact]
    public async Task A_retry_that_would_repeat_the_writes_of_a_loops_earlier_passes_is_refused()
    {
        var flow = new Flow<int, int>(n => Ship(n.Loop(
            "twice",
            pass => pass.Undoable("reserve", _callLog).Then("debit", WriteAsync, step => step.Transactional()),
            until: count => count == 2)));
        await using var engine = await StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();

        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => run.RetryAsync());

        Assert.Contains("'debit' would start over", refusal.Message);
        Assert.Equal(2, await engine.CountAsync("debits"));
    }

    [Fact]
    public async Task So_is_one_that_would_start_over_a_loop_which_a_fork_joined_midway()
    {
        var cards = new CardProvider();
        var flow = new Flow<int, int>(n => Ship(n.Loop(
            "thrice",
            pass => pass.Do("charge", (count, step) => cards.ChargeAsync(count, step)).Undoable("reserve", _callLog),
            until: count => count == 3)));
        await using var engine = await StartAsync(flow);
        _isDown = false;
        var source = await engine.StartRunAsync(flow, 0);
        await source.ResultAsync();
        _isDown = true;
        var (midway, whole) = (await source.ForkAsync("charge"), await source.ForkAsync("thrice.start"));
        await Task.WhenAll(midway.FailureAsync(), whole.FailureAsync());
        var charged = cards.Standing;
        _isDown = false;

        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => midway.RetryAsync());
        await whole.RetryAsync();

        Assert.Contains("'thrice' would start over", refusal.Message);
        Assert.Equal(3, await whole.ResultAsync());
        Assert.Equal(charged, cards.Standing);
    }

    private static async Task<int> WriteAsync(int value, StepContext step)
    {
        await using var command = new NpgsqlCommand($"INSERT INTO debits VALUES ({value})", step.Connection);
        await command.ExecuteNonQueryAsync();
        return value;
    }

    private static async Task<Engine> StartAsync(Workflow flow)
    {
        var engine = await Engine.StartAsync(flow);
        await Sql.ExecuteAsync(engine.Database, "CREATE TABLE debits (n integer)");
        return engine;
    }

    private Node<T> Ship<T>(Node<T> node) => node.Then("ship", value => _isDown ? throw new NonRetryableException("Down.") : value);

    private async Task<Engine> FailTwiceThenCompleteAsync<T>(Flow<int, T> flow)
    {
        var engine = await StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();
        await run.RetryAsync();
        await run.FailureAsync();
        _isDown = false;
        await run.RetryAsync();
        await run.ResultAsync();

        // Nothing is left in the state that release 1 could not read.
        Assert.DoesNotMatch("format|kept|isOutdated", await Sql.ScalarAsync<string>(engine.Database, "SELECT state FROM delphi.runs"));
        return engine;
    }
}
