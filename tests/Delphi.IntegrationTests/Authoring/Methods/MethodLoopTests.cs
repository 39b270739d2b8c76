using System.Text.Json;
using Delphi.Samples;
using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

public sealed class MethodLoopTests
{
    private readonly CallLog _log = new();

    [Fact]
    public async Task A_loop_stays_the_same_size_and_goes_on_in_another_process()
    {
        var method = new Method<int, int>((_, flow) => flow.LoopAsync("passes", 0, async sum =>
        {
            if (sum % 600 == 0 && await flow.WaitForAsync(Go) == 0)
            {
                return flow.Break(sum);
            }

            var ones = Enumerable.Range(0, 20).Select(n => flow.StepAsync(
                "add", step => n == 0 ? step.CheckpointAsync("one", () => Task.FromResult(1)) : Task.FromResult(1)));
            return sum + (await Task.WhenAll(ones)).Sum();
        }));
        await using var first = await Engine.StartAsync(method);
        var id = (await first.StartRunAsync(method, 0)).Id;
        await SizeAfterAsync(first, 30);
        await using var second = await first.DeployAsync(method);

        var late = await SizeAfterAsync(second, 60);

        Assert.InRange(late.Payloads, 1, 250);
        Assert.InRange(await second.CountAsync("payloads WHERE kind = 9"), 0, 12);
        Assert.InRange(late.History, 1, 1600);
        var run = second.Client.Workflow(method).GetRun(id);
        await run.SignalAsync(Go, 0);
        Assert.Equal(1200, await run.ResultAsync());
        Assert.Equal("run_completed", (await run.GetHistoryAsync())[^1].Type);

        async Task<(long Payloads, long History)> SizeAfterAsync(Engine engine, int passes)
        {
            await engine.Client.GetRun(id).SignalAsync(Go, 1);
            await engine.Client.GetRun(id).UntilAsync($"passes[{passes}]:go", StepStatus.WaitingSignal);
            return (await engine.CountAsync("payloads"), (await engine.Client.GetRun(id).GetHistoryAsync()).Count);
        }
    }

    [Fact]
    public async Task A_loop_keeps_its_pending_signals_and_the_replies_that_have_keys()
    {
        var tally = new Tally();
        await using var engine = await Engine.StartAsync([tally], configure: options => options.Limits.MaxJournalEntries = 10);
        var run = await engine.StartRunAsync(tally, JsonElement.Parse("{}"));
        Assert.Equal(1, await run.RequestAsync(Tally.Add, new(1), "first"));
        await run.PauseAsync();
        await Task.WhenAll(Enumerable.Range(0, 99).Select(_ => run.SignalAsync(new Signal<Counter>("add"), new(1))));

        await run.ResumeAsync();

        Assert.Equal(101, await run.RequestAsync(Tally.Add, new(1)));
        Assert.Equal(1, await run.RequestAsync(Tally.Add, new(1), "first"));
        Assert.InRange(await engine.CountAsync("payloads WHERE kind IN (7, 10, 11)"), 1, 30);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_failure_rolls_back_only_the_present_pass_and_what_came_before_the_loop_and_a_retry_goes_on_from_that_pass(bool replays)
    {
        var isBroken = true;
        var method = new Method<int, int>(async (_, flow) =>
        {
            flow.Set(Tally.Total, await flow.UndoableAsync(_log, "open", isBroken ? 0 : 1));
            return await flow.LoopAsync("months", 1, async month =>
            {
                await flow.UndoableAsync(_log, "bill", month);
                await flow.StepAsync("post", () => month == 3 && isBroken ? throw new NonRetryableException("No.") : 0);
                return month == 3 ? flow.Break(month) : month + 1;
            });
        });
        await using var engine = await StartAsync(replays, method);
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        isBroken = false;

        await run.RetryAsync();

        Assert.Equal(3, await run.ResultAsync());
        Assert.Equal(1, (await run.GetStateAsync(Tally.Total)).Value);
        Assert.Equal(["open", "bill", "bill", "bill", "undo bill 3", "undo open 0", "open", "bill"], _log.All);
    }

    [Fact]
    public async Task A_loop_leaves_the_checkpoints_of_a_failed_step_beside_it()
    {
        var isBroken = true;
        var method = new Method<int, int[]>((_, flow) =>
        {
            var beside = flow.StepAsync("beside", async step =>
                await step.CheckpointAsync("paid", () => Task.FromResult(_log.Add("pay", 1)))
                    + (isBroken ? throw new NonRetryableException("No.") : 0));
            return Task.WhenAll(beside, flow.LoopAsync("loop", 0, async n =>
            {
                await Task.WhenAny(beside);
                return await flow.StepAsync("pass", () => n) == 15 ? flow.Break(n) : n + 1;
            }));
        });
        await using var engine = await Engine.StartAsync([method], configure: options => options.Limits.MaxJournalEntries = 10);
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        isBroken = false;

        await run.RetryAsync();

        Assert.Equal((int[])[1, 15], await run.ResultAsync());
        Assert.Equal(["pay"], _log.All);
    }

    [Fact]
    public async Task A_journal_past_its_limit_fails_the_run_and_says_how_to_loop()
    {
        var sample = new CountUp();
        await using var engine = await Engine.StartAsync([sample], configure: options => options.Limits.MaxJournalEntries = 20);
        Assert.Equal(20, await engine.RunAsync(sample, new(20)));
        var run = await engine.StartRunAsync(sample, new(21));

        var error = (await run.FailureAsync()).Message;

        Assert.Contains("has 21 entries; the limit Delphi:Limits:MaxJournalEntries is 20.", error);
        Assert.Contains("flow.LoopAsync", error);
        await using var roomier = await engine.DeployAsync(sample);
        var retried = roomier.Client.Workflow(sample).GetRun(run.Id);
        await retried.RetryAsync();
        Assert.Equal(21, await retried.ResultAsync());
    }
}
