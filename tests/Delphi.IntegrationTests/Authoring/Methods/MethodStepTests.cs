using System.Collections.Concurrent;
using Delphi.Samples;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi.IntegrationTests.Authoring.Methods;

public sealed class MethodStepTests
{
    private readonly CallLog _log = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Steps_run_once_each_and_time_chance_and_logs_are_the_same_in_a_replay(bool replays)
    {
        ConcurrentDictionary<string, bool> views = new();
        var method = new Method<int, int>(async (n, flow) =>
        {
            var first = await flow.NoteAsync(_log, "add", n + 1);
            views[$"{flow.Now:O} {flow.NewGuid()} {flow.NewGuid()} {flow.Random.Next()}"] = true;
            flow.Logger.Log(LogLevel.Warning, default, "Halfway", null, (text, _) => text);
            var second = await flow.NoteAsync(_log, "add", first + 1);
            return await flow.Step<Doubling>().RunAsync(second);
        });
        await using var engine = await MethodHost.StartAsync(replays, method);

        var run = await engine.StartRunAsync(method, 1);

        Assert.Equal(6, await run.ResultAsync());
        Assert.Equal(["add", "add"], _log.All);
        Assert.Equal(4, Assert.Single(views.Keys).Split(' ').Distinct().Count());
        Assert.Single(engine.Logs.Lines, line => line.Contains("Halfway", StringComparison.Ordinal));
        Assert.Equal(["add 2", "add~2 3", "doubling 6"], (await run.GetAsync()).Steps.Select(step => $"{step.Name} {step.Output}"));
    }

    [Fact]
    public async Task A_step_that_needs_no_context_takes_a_rollback_that_needs_none()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await flow.StepAsync("a", () => Task.FromResult(1), rollback: output => _log.AddAsync($"undo a {output}"));
            await flow.StepAsync("b", () => Task.CompletedTask, rollback: () => _log.AddAsync("undo b"));
            await flow.StepAsync("c", () => 3, rollback: output => _log.AddAsync($"undo c {output}"));
            await flow.StepAsync("d", () => { }, rollback: () => _log.AddAsync("undo d"));
            return await flow.FailAsync();
        });
        await using var engine = await MethodHost.StartAsync(replays: true, method);

        await (await engine.StartRunAsync(method, 0)).FailureAsync();

        Assert.Equal(["undo d", "undo c 3", "undo b", "undo a 1"], _log.All);
    }

    [Fact]
    public async Task A_step_may_be_a_lambda_that_returns_nothing_and_an_async_one_is_still_awaited()
    {
        ConcurrentQueue<string> done = [];
        var method = new Method<int, int>(async (n, flow) =>
        {
            await flow.StepAsync("plain", () => done.Enqueue("plain"));
            await flow.StepAsync(
                "async",
                async () =>
                {
                    await Task.Yield();
                    throw new IOException("Awaited.");
                },
                step => step.Retry(0));
            return n;
        });
        await using var engine = await MethodHost.StartAsync(replays: true, method);

        var failure = await (await engine.StartRunAsync(method, 1)).FailureAsync();

        Assert.Contains("Awaited.", failure.Message, StringComparison.Ordinal);
        Assert.Equal(["plain"], done);
    }

    [Fact]
    public async Task An_async_void_method_is_refused_as_a_step_and_is_not_called()
    {
        var method = new Method<int, int>(async (n, flow) =>
        {
            await flow.StepAsync("lost", Forget);
            return n;
        });
        await using var engine = await MethodHost.StartAsync(replays: false, method);

        var failure = await (await engine.StartRunAsync(method, 1)).FailureAsync();

        Assert.Contains("async void", failure.Message, StringComparison.Ordinal);
        Assert.Empty(_log.All);

        async void Forget() => await _log.AddAsync("called");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_failure_is_retried_and_can_then_be_caught_by_its_type(bool replays)
    {
        ConcurrentBag<string> keys = [];
        var method = new Method<int, string>(async (_, flow) =>
        {
            try
            {
                await flow.StepAsync("read", step => Throw(step), step => step.Retry(2));
                return "done";
            }
            catch (StepFailedException failed) when (failed.Is<IOException>() && !failed.Is<TimeoutException>())
            {
                return await flow.StepAsync("explain", () => $"{failed.Step}: {failed.Error} {failed.ErrorType}");
            }
        });
        await using var engine = await MethodHost.StartAsync(replays, method);

        Assert.Equal("read: It is gone. System.IO.FileNotFoundException", await engine.RunAsync(method, 0));
        Assert.Equal((3, 1), (keys.Count, keys.Distinct().Count()));

        Task Throw(StepContext step)
        {
            keys.Add(step.IdempotencyKey);
            throw new FileNotFoundException("It is gone.");
        }
    }

    [Fact]
    public async Task A_start_stores_the_first_step_only_where_that_follows_from_the_input_alone()
    {
        var method = new Method<bool, string>((looks, flow) =>
        {
            var text = looks ? $"{flow.TenantId} {flow.Now.Year > 2000}" : "plain";
            return flow.StepAsync($"say {text}", () => text);
        });
        await using var engine = await Engine.StartAsync(method);
        Assert.Equal("plain", await engine.RunAsync(method, false));

        var (plain, looking) = (await engine.StartRunAsync(method, false), await engine.StartRunAsync(method, true));

        Assert.Equal(("plain", "default True"), (await plain.ResultAsync(), await looking.ResultAsync()));
        var (stored, call) = ((await plain.GetHistoryAsync())[0], (await plain.GetCallsAsync()).Items[0]);
        Assert.True(call.StartedAt <= stored.At, "The step was stored after its run.");
    }

    [Fact]
    public async Task A_timeout_is_caught_as_one()
    {
        var method = new Method<int, bool>(async (_, flow) =>
        {
            var hanging = flow.StepAsync(
                "hang", step => Task.Delay(Timeout.Infinite, step.CancellationToken), step => step.Retry(0).Timeout(TimeSpan.FromMilliseconds(200)));
            await Task.WhenAny(hanging);
            return hanging.Exception!.InnerException is StepFailedException failed && failed.Is<TimeoutException>();
        });
        await using var engine = await Engine.StartAsync(method);

        Assert.True(await engine.RunAsync(method, 0));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_uncaught_failure_rolls_back_latest_first_and_calls_back(bool replays)
    {
        var method = new Method<int, int>(
            async (_, flow) => await flow.UndoableAsync(_log, "a", 1) + await flow.UndoableAsync(_log, "a", 2) + await flow.FailAsync(),
            workflow => workflow.OnFailed((_, error, _) => _log.AddAsync(error)));
        await using var engine = await MethodHost.StartAsync(replays, method);

        var run = await engine.StartRunAsync(method, 0);

        Assert.Contains("Step 'fail' failed: It broke.", (await run.FailureAsync()).Message);
        await _log.UntilAsync("Step 'fail' failed: It broke.");
        Assert.Equal(["a", "a", "undo a 2", "undo a 1"], _log.All[..^1]);
        Assert.Equal(
            ["rollback a", "rollback a~2", "step fail", "step a~2", "step a"],
            (await run.GetCallsAsync()).Items.Select(call => $"{call.Kind} {call.Name}"));
    }

    [Fact]
    public async Task A_transactional_step_and_its_rollback_write_once()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await flow.StepAsync("pay", step => WriteAsync(step, 5), step => step.Transactional(), step => WriteAsync(step, -5));
            return await flow.FailAsync();
        });
        await using var engine = await Engine.StartAsync(method);
        await Sql.ExecuteAsync(engine.Database, "CREATE TABLE ledger (amount integer)");

        await (await engine.StartRunAsync(method, 0)).FailureAsync();

        Assert.Equal("5,-5", await Sql.ScalarAsync<string>(engine.Database, "SELECT string_agg(amount::text, ',' ORDER BY amount DESC) FROM ledger"));

        static async Task WriteAsync(StepContext step, int amount)
        {
            await using var insert = new NpgsqlCommand($"INSERT INTO ledger VALUES ({amount})", step.Connection, step.Transaction);
            await insert.ExecuteNonQueryAsync();
            _ = step.Attempt > 1 ? 0 : throw new InvalidOperationException("The first attempt fails after writing.");
        }
    }

    [Fact]
    public async Task Checkpoints_belong_to_one_call()
    {
        var method = new Method<int, int[]>((_, flow) => Task.WhenAll(Enumerable.Range(1, 2).Select(n => flow.StepAsync("work", async step =>
        {
            var kept = await step.CheckpointAsync("half", () => Task.FromResult(_log.Add($"half {n}", n)));
            return step.Attempt > 1 ? kept : throw new InvalidOperationException("Again.");
        }))));
        await using var engine = await Engine.StartAsync(method);

        Assert.Equal((int[])[1, 2], await engine.RunAsync(method, 0));
        Assert.Equal(["half 1", "half 2"], _log.Sorted);
    }

    [Fact]
    public async Task More_steps_than_a_run_may_have_open_take_turns_and_one_that_is_not_awaited_still_runs()
    {
        var method = new Method<int, int>(async (count, flow) =>
        {
            var sum = (await Task.WhenAll(Enumerable.Range(1, count).Select(n => flow.StepAsync("one", () => n)))).Sum();
            _ = flow.NoteAsync(_log, "forgotten");
            _ = flow.SleepAsync(TimeSpan.FromDays(1));
            return sum;
        });
        await using var engine = await Engine.StartAsync(method);

        Assert.Equal(600 * 601 / 2, await engine.RunAsync(method, 600));
        Assert.Equal(["forgotten"], _log.All);
    }

    [Fact]
    public async Task A_budget_counts_steps_and_a_pause_holds_them()
    {
        var gate = new Gate();
        var method = new Method<int, int>(async (_, flow) =>
        {
            await flow.StepAsync("first", () => gate.PassAsync(0));
            while (true)
            {
                await flow.NoteAsync(_log, "again");
            }
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0, new() { Budget = new() { Steps = 3 } });
        await gate.UntilArrivalsAsync();
        await run.PauseAsync();
        gate.Open();
        await run.UntilAsync("first", StepStatus.Completed);
        Assert.Empty(_log.All);

        await run.ResumeAsync();

        Assert.Contains("Steps would be 4", (await run.FailureAsync()).Message);
        Assert.Equal(["again", "again"], _log.All);
    }

    [Fact]
    public async Task A_long_runs_calls_are_paged_and_go_when_it_is_purged()
    {
        var sample = new CountUp();
        await using var engine = await Engine.StartAsync(sample);
        var run = await engine.StartRunAsync(sample, new(250));
        Assert.Equal(250, await run.ResultAsync());

        List<CallDetails> calls = [];
        for (Page<CallDetails>? page = null; page is null || page.Next is not null; calls.AddRange(page.Items))
        {
            page = await run.GetCallsAsync(page?.Next, limit: 100);
        }

        Assert.Equal(Enumerable.Range(1, 250).Reverse(), calls.Select(call => call.Output!.Value.GetInt32()));
        Assert.Equal(100, (await run.GetAsync()).Steps.Count);
        Assert.Equal(1, await engine.Client.PurgeRunsAsync(TimeSpan.Zero));
        Assert.Equal(0, await engine.CountAsync("payloads"));
    }

    [Fact]
    public async Task Sensitive_values_are_kept_out_of_errors_and_prompts()
    {
        var method = new BesideItsTypes(async (_, flow) =>
        {
            var card = await flow.StepAsync("load", () => new Card("4242-4242"));
            await Task.WhenAny(flow.StepAsync("charge", int () => throw new NonRetryableException($"{card.Pan} was declined.")));
            await flow.AskAsync<bool>("go_on", $"Try {card.Pan} again?");
            throw new InvalidOperationException($"{card.Pan} is no good.");
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);

        var asking = await run.UntilAsync(RunStatus.WaitingHuman);
        await run.AnswerAsync("go_on", true);

        Assert.Equal(("[redacted] was declined.", "Try [redacted] again?"), (asking.Step("charge").Error, asking.Step("go_on").Prompt));
        Assert.Contains("[redacted] is no good.", (await run.FailureAsync()).Message);
        Assert.DoesNotContain(await run.GetHistoryAsync(), entry => entry.Detail?.Contains("4242-4242", StringComparison.Ordinal) == true);
    }

    public sealed record Card([property: Sensitive] string Pan);

    // Marks are looked for from the assembly of the workflow's class.
    private sealed class BesideItsTypes(Func<int, WorkflowContext, Task<int>> run) : Method<int, int>(run);

    private sealed class Doubling : IStep<int, int>
    {
        public Task<int> RunAsync(int n, StepContext context) => Task.FromResult(n * 2);
    }
}
