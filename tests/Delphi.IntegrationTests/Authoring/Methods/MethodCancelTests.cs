using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

public sealed class MethodCancelTests
{
    private readonly CallLog _log = new();
    private readonly Gate _gate = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_method_hears_of_a_step_that_completed_anyway_and_cleans_up_before_the_rollback(bool replays)
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            var hold = 0;
            try
            {
                await flow.UndoableAsync(_log, "open");
                hold = await flow.StepAsync("hold", () => _gate.PassAsync(7));
                return await flow.NoteAsync(_log, "next");
            }
            catch (RunCancelledException cancelled)
            {
                await flow.StepAsync(
                    "release", step => step.Attempt > 1 ? _log.AddAsync($"release {hold} {cancelled.Message}") : throw new IOException());
                await flow.SleepAsync(TimeSpan.FromDays(1));
                throw;
            }
        });
        await using var engine = await StartAsync(replays, method);
        var run = await engine.StartRunAsync(method, 0, new() { Budget = new() { Steps = 2 } });
        await _gate.UntilArrivalsAsync();

        await run.CancelAsync(rollback: true, "Enough.");
        await run.CancelAsync(rollback: true);
        _gate.Open();

        await run.UntilAsync(RunStatus.Cancelled);
        Assert.Equal(["open", "release 7 Enough.", "undo open 0"], _log.All);
    }

    [Fact]
    public async Task Terminating_ends_a_clean_up_that_would_not_end_and_skips_one_that_has_not_begun()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await Task.WhenAny(flow.WaitForAsync(Go));
            return await flow.StepAsync("tidy", step => _gate.PassAsync(0, step.CancellationToken));
        });
        await using var engine = await Engine.StartAsync(method);
        var (cleaning, waiting) = (await engine.StartRunAsync(method, 0), await engine.StartRunAsync(method, 0));
        await cleaning.UntilAsync("go", StepStatus.WaitingSignal);
        await waiting.UntilAsync("go", StepStatus.WaitingSignal);
        await cleaning.CancelAsync();
        await _gate.UntilArrivalsAsync();

        await cleaning.TerminateAsync();
        await waiting.TerminateAsync();

        await cleaning.UntilAsync(RunStatus.Cancelled);
        Assert.Equal((RunStatus.Cancelled, 1), ((await waiting.GetAsync()).Status, _gate.Arrivals));
        Assert.Contains("cleanup_abandoned", await cleaning.HistoryLinesAsync());
    }

    [Fact]
    public async Task Items_and_passes_that_swallow_the_cancellation_do_not_keep_their_loops_going()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await Task.WhenAll(
                flow.ForEachAsync("each", Enumerable.Range(0, 5), _ => NoteAndWaitAsync(), concurrency: 1),
                flow.LoopAsync("loop", 0, _ => NoteAndWaitAsync()));
            return 0;

            async Task<int> NoteAndWaitAsync()
            {
                await flow.NoteAsync(_log, "begin");
                await Task.WhenAny(flow.WaitForAsync(Go));
                return 0;
            }
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync(details => details.Steps.Count(step => step.Status == StepStatus.WaitingSignal) == 2, "both to wait");

        await run.CancelAsync();

        await run.UntilAsync(RunStatus.Cancelled);
        Assert.Equal(["begin", "begin"], _log.All);
    }

    [Fact]
    public async Task A_plain_loop_that_swallows_the_cancellation_is_stopped_at_its_next_wait()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            while (true)
            {
                await flow.NoteAsync(_log, "bill");
                await Task.WhenAny(flow.SleepAsync(TimeSpan.FromDays(30)));
            }
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync("sleep", StepStatus.Sleeping);

        await run.CancelAsync();

        await run.UntilAsync(RunStatus.Cancelled);
        Assert.Equal(["bill", "bill"], _log.All);
        Assert.Contains("cleanup_failed", await run.HistoryLinesAsync());
    }

    [Fact]
    public async Task A_wait_in_one_finally_block_does_not_keep_the_next_from_running()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            try
            {
                await Task.WhenAny(flow.SleepAsync(TimeSpan.FromDays(30)));
                await flow.SleepAsync(TimeSpan.FromDays(1));
                return 0;
            }
            finally
            {
                await flow.NoteAsync(_log, "release");
            }
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync("sleep", StepStatus.Sleeping);

        await run.CancelAsync();

        await run.UntilAsync(RunStatus.Cancelled);
        Assert.Equal(["release"], _log.All);
    }

    [Fact]
    public async Task A_pass_may_end_its_loop_on_a_cancellation()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            var months = await flow.LoopAsync("months", 4, async n => (await Task.WhenAny(flow.WaitForAsync(Go))).IsFaulted ? flow.Break(n) : n + 1);
            return await flow.NoteAsync(_log, $"invoice {months}");
        });
        await using var engine = await StartAsync(replays: true, method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync("months[0]:go", StepStatus.WaitingSignal);

        await run.CancelAsync();

        await run.UntilAsync(RunStatus.Cancelled);
        Assert.Equal(["invoice 4"], _log.All);
    }

    [Fact]
    public async Task An_item_that_failed_before_the_cancellation_is_made_again_by_a_retry()
    {
        var isBroken = true;
        var method = new Method<int, int[]>((_, flow) => flow.ForEachAsync("each", [0, 1], n =>
            n == 0 ? flow.WaitForAsync(Go) : flow.StepAsync("pay", () => isBroken ? throw new NonRetryableException("No.") : 1)));
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync("each[1]:pay", StepStatus.Failed);
        await run.CancelAsync();
        await run.UntilAsync(RunStatus.Cancelled);
        isBroken = false;

        await run.RetryAsync();
        await run.SignalAsync(Go, 0);

        Assert.Equal((int[])[0, 1], await run.ResultAsync());
    }

    [Fact]
    public async Task A_cancelled_run_is_retried_from_where_it_waited()
    {
        var method = new Method<int, int>(async (_, flow) => await flow.NoteAsync(_log, "first", 1) + await flow.WaitForAsync(Go));
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync("go", StepStatus.WaitingSignal);
        await run.CancelAsync();
        await run.UntilAsync(RunStatus.Cancelled);

        await run.RetryAsync();
        await run.SignalAsync(Go, 2);

        Assert.Equal(3, await run.ResultAsync());
        Assert.Equal(["first"], _log.All);
    }
}
