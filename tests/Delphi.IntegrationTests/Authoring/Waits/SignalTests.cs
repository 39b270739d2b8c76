namespace Delphi.IntegrationTests.Authoring.Waits;

public sealed class SignalTests
{
    private static readonly Signal<int> Number = new("number");
    private static readonly Signal<string> Word = new("word");

    [Fact]
    public async Task Early_signals_are_kept_in_order_and_a_repeated_key_counts_once()
    {
        var gate = new Gate();
        var flow = new Flow<int, IReadOnlyList<int>>(n =>
        {
            var first = n.Gated("hold", gate).WaitFor(Number, "first");
            var second = first.WaitFor(Number, "second");
            return Joins.All(first, second, second.WaitFor(Number, "third"));
        });
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => run.SignalAsync(Number, 30, "key")));
        await run.SignalAsync(Number, 10);
        gate.Open();
        await run.UntilAsync("third", StepStatus.WaitingSignal);
        await run.SignalAsync(Number, 99, "key");
        await run.SignalAsync(Number, 20, "last");

        Assert.Equal([30, 10, 20], await run.ResultAsync());
        await run.SignalAsync(Number, 20, "last");
        await Assert.ThrowsAsync<DelphiConflictException>(() => run.SignalAsync(Number, 1));
    }

    [Fact]
    public async Task The_first_of_several_is_taken_and_the_others_are_kept()
    {
        var gate = new Gate();
        var flow = new Flow<int, string>(n =>
        {
            var first = n.Gated("hold", gate).WaitForFirst("either", [Number, Word]).Map(got => got.Is(Word, out var word) ? word : "a number");
            return Joins.Both(first, first.WaitFor(Number)).Map((word, number) => $"{word} {number}");
        });
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        await run.SignalAsync(Word, "hello");
        await run.SignalAsync(Number, 5);
        gate.Open();

        Assert.Equal("hello 5", await run.ResultAsync());
    }

    [Fact]
    public async Task A_wait_that_has_timed_out_consumes_nothing()
    {
        var hour = TimeSpan.FromHours(1);
        var flow = new Flow<int, string>(n =>
        {
            var one = n.WaitFor(Number, hour, "one");
            var any = one.WaitForFirst("any", [Number, Word], hour);
            return Joins.Both(Joins.Both(one, any), any.WaitFor(Number))
                .Map((early, late) => $"{early.Item1.HasValue} {early.Item2.HasValue} {late}");
        });
        await using var host = await ClockedHost.StartAsync(flow);
        var run = await host.StartRunAsync(flow, 0);

        await host.AdvanceAsync(hour * 2);
        await run.SignalAsync(Number, 5);

        Assert.Equal("False False 5", await run.ResultAsync());
    }

    [Fact]
    public async Task Handlers_go_one_at_a_time_in_order_and_the_run_waits_for_them()
    {
        var (callLog, gate) = (new CallLog(), new Gate());
        var flow = new Flow<int, string>(n => n.WaitFor(Word), workflow => workflow.OnSignal(Number, async (number, step) =>
        {
            await gate.PassAsync(number, step.CancellationToken);
            await (number == 2 && step.Attempt == 1 ? throw new IOException("Once more.") : callLog.AddAsync($"{number}"));
        }));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        foreach (var number in Enumerable.Range(1, 4))
        {
            await run.SignalAsync(Number, number);
        }

        await run.SignalAsync(Word, "done");
        await gate.UntilArrivalsAsync();
        Assert.Equal((RunStatus.Running, 1), ((await run.UntilAsync("word", StepStatus.Completed)).Status, gate.Arrivals));
        gate.Open();

        Assert.Equal("done", await run.ResultAsync());
        Assert.Equal(["1", "2", "3", "4"], callLog.All);
    }

    [Fact]
    public async Task Bad_data_is_refused_by_a_sender_that_can_check_it_and_otherwise_fails_the_wait()
    {
        var flow = new Flow<int, int>(n => n.WaitFor(Number));
        var mistyped = new Signal<string>(Number.Name);
        await using var engine = await Engine.StartAsync(flow);
        await using var stranger = await Engine.StartAsync([], engine.Database, EngineHelpers.ClientOnly);
        var run = await engine.StartRunAsync(flow, 0);

        Assert.Contains("'number'", (await Assert.ThrowsAsync<DelphiValidationException>(() => run.SignalAsync(mistyped, "five"))).Message);
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => engine.Client.GetRun(Guid.NewGuid()).SignalAsync(Number, 1));
        await run.SignalAsync(Word, "nobody waits for this");
        Assert.Contains("signal_unexpected", await run.HistoryLinesAsync());
        await stranger.Client.GetRun(run.Id).SignalAsync(mistyped, "five");
        Assert.Contains("The signal 'number'", (await run.FailureAsync()).Error);

        await run.RetryAsync();
        await run.SignalAsync(Number, 5);
        Assert.Equal(5, await run.ResultAsync());
    }

    [Fact]
    public async Task A_loop_takes_one_signal_each_pass_and_the_inbox_is_bounded()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Gated("hold", gate).Loop(
            "gather", sum => Joins.Both(sum, sum.WaitFor(Number)).Map((digits, digit) => (digits * 10) + digit), digits => digits > 99));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Limits.MaxPendingSignals = 3);
        var run = await engine.StartRunAsync(flow, 0);
        foreach (var digit in Enumerable.Range(1, 3))
        {
            await run.SignalAsync(Number, digit);
        }

        Assert.Contains("MaxPendingSignals", (await Assert.ThrowsAsync<DelphiLimitException>(() => run.SignalAsync(Number, 4))).Message);
        gate.Open();

        Assert.Equal(123, await run.ResultAsync());
    }
}
