using Delphi.Samples;
using Microsoft.Extensions.DependencyInjection;

using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

/// <summary>A retry may make calls of one name in another order, or leave some out. Each must still be told from the others.</summary>
public sealed class MethodRetryOrderTests
{
    private readonly CallLog _log = new();
    private volatile bool _isBroken = true;

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public async Task Branches_that_overtake_each_other_keep_their_own_calls(bool inScopes, bool inHelper)
    {
        var method = new Method<int, int[]>((_, flow) => Task.WhenAll(Enumerable.Range(1, 2).Select(async order =>
        {
            await (inHelper ? HelperAsync() : StepAsync());
            return await (inScopes ? flow.ScopeAsync("books", BookAsync) : BookAsync());

            async Task HelperAsync() => await StepAsync();
            Task StepAsync() => flow.StepAsync("reserve", _ => ReserveAsync(order), rollback: _ => Task.CompletedTask);
            Task<int> BookAsync() => flow.StepAsync("book", () => _log.Add($"book {order}", order), step => step.Transactional());
        })));
        await using var engine = await StartAsync(replays: true, method);
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        Assert.Equal((int[])[1, 2], await run.ResultAsync());
        Assert.Equal(["book 2", "book 1"], _log.All);

        // Order 2 is booked first, and after the retry order 1 is.
        async Task ReserveAsync(int order)
        {
            await (order == 1 == _isBroken ? _log.UntilAsync($"book {3 - order}") : Task.CompletedTask);
            _ = order == 1 && _isBroken ? throw new NonRetryableException("None left.") : 0;
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_step_class_that_answered_the_failure_does_not_pass_for_the_one_that_follows_success(bool rollsBack)
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await (rollsBack ? flow.UndoableAsync(new(), "reserve") : Task.CompletedTask);
            try
            {
                await flow.StepAsync("charge", () => _isBroken ? throw new NonRetryableException("Declined.") : 0);
            }
            catch (StepFailedException)
            {
                await flow.Step<SendMail>().RunAsync("declined");
                throw;
            }

            await flow.Step<SendMail>().RunAsync("receipt");
            return 0;
        });
        await using var engine = await Engine.StartAsync([method], add: delphi => delphi.Services.AddSingleton(_log));
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        await run.ResultAsync();
        Assert.Equal(["declined", "receipt"], _log.All.Select(mail => mail.Split(' ')[0]));

        // After a rollback a new input may only mean a new reservation, so the key stays.
        Assert.Equal(rollsBack ? 1 : 2, _log.All.Select(mail => mail.Split(' ')[1]).Distinct().Count());
    }

    [Fact]
    public async Task Payments_that_went_on_after_a_handled_failure_are_not_made_again()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            List<Exception> errors = [];
            foreach (var n in Enumerable.Range(1, 3))
            {
                try
                {
                    await flow.StepAsync("pay", () => n == 1 && _isBroken ? throw new NonRetryableException("No.") : _log.Add($"pay {n}", 0));
                }
                catch (StepFailedException failed)
                {
                    errors.Add(failed);
                    await flow.NoteAsync(_log, "notify");
                }
            }

            return errors is [] ? 0 : throw new AggregateException(errors);
        });
        await using var engine = await StartAsync(replays: true, method);
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        await run.ResultAsync();
        Assert.Equal(["notify", "pay 2", "pay 3", "pay 1"], _log.All);
    }

    [Fact]
    public async Task A_step_class_that_first_ran_after_a_retry_keeps_its_key_when_a_rollback_changes_its_input()
    {
        var tries = 0;
        var method = new Method<int, int>(async (_, flow) =>
        {
            await flow.StepAsync("check", () => ++tries == 1 ? throw new NonRetryableException("No.") : 0);
            var hold = await flow.StepAsync("reserve", step => Task.FromResult(step.IdempotencyKey), rollback: (_, _) => Task.CompletedTask);
            await flow.Step<SendMail>().RunAsync(hold);
            return await flow.StepAsync("ship", () => _isBroken ? throw new NonRetryableException("No.") : 0);
        });
        await using var engine = await Engine.StartAsync([method], add: delphi => delphi.Services.AddSingleton(_log));
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        await run.RetryAsync();
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        await run.ResultAsync();
        Assert.Equal((2, 1), (_log.All.DistinctBy(mail => mail.Split(' ')[0]).Count(), _log.All.DistinctBy(mail => mail.Split(' ')[1]).Count()));
    }

    [Fact]
    public async Task Each_branch_keeps_its_random_values_and_a_request_its_first_reply()
    {
        var method = new Method<int, Guid[]>(
            (_, flow) =>
            {
                return Task.WhenAll(ReserveAsync(), ShipAsync());

                async Task<Guid> ReserveAsync()
                {
                    var hold = await flow.StepAsync("reserve", _ => Task.FromResult(_isBroken ? 1 : 2), rollback: (_, _) => Task.CompletedTask);
                    var id = flow.NewGuid();
                    (await flow.WaitForAsync(Tally.Add)).Reply(hold);
                    return id;
                }

                async Task<Guid> ShipAsync()
                {
                    await flow.WaitForAsync(Go);
                    var id = flow.NewGuid();
                    await flow.StepAsync("ship", () => _log.Add($"{id}", _isBroken) ? throw new NonRetryableException("No.") : 0);
                    return id;
                }
            },
            workflow => workflow.Accepts(Tally.Add));
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        Assert.Equal(1, await run.RequestAsync(Tally.Add, new(0), "key"));
        await run.SignalAsync(Go, 0);
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        var ids = await run.ResultAsync();
        Assert.Equal([$"{ids[1]}", $"{ids[1]}"], _log.All);
        Assert.NotEqual(ids[0], ids[1]);
        Assert.Equal(1, await run.RequestAsync(Tally.Add, new(0), "key"));
    }

    [Fact]
    public async Task A_sleep_that_answered_the_failure_does_not_pass_for_a_longer_one()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            var charge = flow.StepAsync("charge", () => _isBroken ? throw new NonRetryableException("No.") : 0);
            await flow.SleepAsync((await Task.WhenAny(charge)).IsFaulted ? TimeSpan.Zero : TimeSpan.FromDays(30));
            return await charge;
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        await run.UntilAsync("sleep~2", StepStatus.Sleeping);
    }

    [Fact]
    public async Task A_retry_takes_back_failures_that_the_method_never_saw_and_not_those_that_an_item_handled()
    {
        var gate = new Gate();
        var method = new Method<int, int>(async (_, flow) =>
        {
            var (first, second) = (PayAsync("first"), PayAsync("second"));
            await flow.ForEachAsync("each", [1], _ => Task.WhenAny(flow.StepAsync("pay", int () => throw _log.Add("handled", Refusal()))));
            await flow.WaitForAsync(Go);
            return await flow.RaceAsync(first, second);

            Task<int> PayAsync(string name) => flow.StepAsync(name, async () => await gate.PassAsync(_isBroken) ? throw Refusal() : 1);
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.SignalAsync(Go, 0);
        await run.UntilAsync("go", StepStatus.Completed);
        await run.PauseAsync();
        gate.Open();
        await run.UntilAsync(details => details.Steps.Count(step => step.Status == StepStatus.Failed) == 3, "both to fail");
        await run.ResumeAsync();
        await run.FailureAsync();
        _isBroken = false;

        await run.RetryAsync();

        Assert.Equal(1, await run.ResultAsync());
        Assert.Equal(["handled"], _log.All);

        static NonRetryableException Refusal() => new("No.");
    }

    [Fact]
    public async Task A_retry_waits_again_for_a_signal_that_could_not_be_read()
    {
        var method = new Method<int, int>((_, flow) => flow.WaitForAsync(Go));
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.SignalAsync(new Signal<string>("go"), "not a number");
        Assert.Contains("The signal 'go' is not valid", (await run.FailureAsync()).Message);

        await run.RetryAsync();
        await run.SignalAsync(Go, 1);

        Assert.Equal(1, await run.ResultAsync());
    }

    [Fact]
    public async Task A_fork_runs_again_what_an_earlier_retry_had_kept()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            await flow.UndoableAsync(new(), "reserve");
            await flow.StepAsync("book", () => _log.Add("book", 0), step => step.Transactional());
            return await flow.StepAsync("ship", () => _isBroken ? throw new NonRetryableException("No.") : 0);
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        _isBroken = false;
        await run.RetryAsync();
        await run.ResultAsync();

        await (await run.ForkAsync("ship")).ResultAsync();
        Assert.Equal(["book"], _log.All);
        await (await run.ForkAsync("reserve")).ResultAsync();
        Assert.Equal(["book", "book"], _log.All);
    }

    [Fact]
    public async Task An_item_keeps_its_key_when_another_item_than_before_makes_room_for_it()
    {
        var method = new Method<int, int[]>(async (_, flow) =>
        {
            await flow.StepAsync("debit", () => 0);
            return await flow.ForEachAsync("parts", Enumerable.Range(0, 3), part => flow.StepAsync("pay", () => PayAsync(part)), concurrency: 2);
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.ResultAsync();
        _isBroken = false;

        var fork = await run.ForkAsync("debit");

        await fork.ResultAsync();
        var started = (await fork.GetHistoryAsync()).Where(entry => entry.Type == "step_started").Select(entry => entry.Step);
        Assert.Equal(["debit", "parts[0]:pay", "parts[1]:pay", "parts[2]:pay"], started.Order(StringComparer.Ordinal));

        // Part 1 holds its place in the window, and in the fork part 0 does.
        async Task<int> PayAsync(int part)
        {
            var slow = _isBroken ? 1 : 0;
            await (part == slow ? _log.UntilAsync($"{slow} 2") : Task.CompletedTask);
            return _log.Add($"{slow} {part}", part);
        }
    }

    private sealed class SendMail(CallLog log) : IStep<string, int>
    {
        public Task<int> RunAsync(string text, StepContext context) => Task.FromResult(log.Add($"{text} {context.IdempotencyKey}", 0));
    }
}
