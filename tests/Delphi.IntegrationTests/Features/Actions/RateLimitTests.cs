namespace Delphi.IntegrationTests.Features.Actions;

public sealed class RateLimitTests
{
    private readonly Flow<int, int> _flow;
    private int _calls;

    public RateLimitTests() => _flow = new(n => n.Then("pay", (value, step) =>
        step.CallAsync(value < 0 ? "other" : "bank", "charge", _ => Task.FromResult(Interlocked.Increment(ref _calls)))));

    [Fact]
    public async Task A_limit_holds_across_hosts_also_for_callers_that_come_late_to_their_turn()
    {
        static void Limited(DelphiOptions options)
        {
            EngineHelpers.PollOften(options);
            (options.RateLimits["BANK"], options.Database.MaxConnections) = (new() { Calls = 5, Per = TimeSpan.FromHours(1) }, 6);
        }

        await using var first = await Engine.StartAsync([_flow], configure: Limited);
        await using var second = await Engine.StartAsync([_flow], first.Database, Limited);
        var runs = await Task.WhenAll(Enumerable.Range(0, 14).Select(n => (n % 2 == 0 ? first : second).StartRunAsync(_flow, n)));

        // After three hours all nine have had their turns pass, and must still not go together.
        foreach (var (hours, calls) in ((int, int)[])[(0, 5), (3, 10), (5, 14)])
        {
            await first.SetClockAheadAsync(TimeSpan.FromHours(hours));
            await Wait.UntilAsync(
                async () => await first.CountAsync("delphi.queue WHERE lease <> 0 OR due_at <= delphi.now()") == 0, "every caller to wait or end");
            Assert.Equal(calls, _calls);
        }

        Assert.Equal(Enumerable.Range(1, 14), (await runs.AllResultsAsync()).Order());
    }

    [Fact]
    public async Task A_long_wait_frees_the_only_slot_and_spends_neither_an_attempt_nor_the_budget()
    {
        await using var host = await ClockedHost.StartAsync(delphi => delphi.AddWorkflow(_flow).Configure(options =>
            (options.RateLimits["bank"], options.Worker.MaxConcurrentSteps) = (new() { Calls = 1, Per = TimeSpan.FromHours(1) }, 1)));
        await (await host.StartRunAsync(_flow, 0)).ResultAsync();
        var waiting = await host.StartRunAsync(_flow, 0, new() { Budget = new() { Steps = 1, TaskExecutions = 1 } });
        await host.WhenIdleAsync();

        Assert.Equal(2, await (await host.StartRunAsync(_flow, -1)).ResultAsync());
        await host.AdvanceAsync(TimeSpan.FromMinutes(50));
        Assert.Equal((2, StepStatus.Queued), (_calls, (await waiting.GetAsync()).Step("pay").Status));
        await host.AdvanceAsync(TimeSpan.FromMinutes(10));

        Assert.Equal((3, 1), (await waiting.ResultAsync(), (await waiting.GetAsync()).Step("pay").Attempts));
        Assert.Contains("rate limit", Assert.Single(await waiting.GetHistoryAsync(), entry => entry.Type == "step_deferred").Detail);
    }

    [Fact]
    public async Task Short_waits_are_spent_in_the_step_and_no_period_holds_more_calls_than_its_limit()
    {
        var period = TimeSpan.FromMilliseconds(100);
        await using var engine = await Engine.StartAsync([_flow], configure: o => o.RateLimits["bank"] = new() { Calls = 3, Per = period });

        // Calls older than a period are deleted, so they are copied as they are noted.
        await engine.RunAsync(_flow, -1);
        await Sql.ExecuteAsync(engine.Database, """
            CREATE TABLE made (at timestamptz);
            CREATE RULE copied AS ON INSERT TO delphi.provider_turns WHERE new.made DO ALSO INSERT INTO public.made VALUES (new.at)
            """);
        var runs = await engine.StartManyAsync(_flow, 12);
        await runs.AllResultsAsync();

        var times = (await Sql.ScalarAsync<DateTime[]>(engine.Database, "SELECT array_agg(at ORDER BY at) FROM made"))!;
        Assert.Equal(12, times.Length);
        Assert.All(times.Zip(times[3..]), pair => Assert.True(pair.Second - pair.First >= period));
        Assert.DoesNotContain("step_deferred pay", (await Task.WhenAll(runs.Select(run => run.HistoryLinesAsync()))).SelectMany(lines => lines));
    }

    [Fact]
    public async Task Each_tenant_has_its_own_allowance()
    {
        await using var host = await TenantHost.StartAsync(
            o => (o.RateLimits["bank"], o.Dispatch.Linger) = (new() { Calls = 1, Per = TimeSpan.FromHours(1) }, TimeSpan.Zero),
            delphi => delphi.AddWorkflow(_flow));
        await host.AddAsync("acme", "globex");
        await Task.WhenAll(((string[])["acme", "acme", "globex"]).Select(tenant => host.For(tenant).Workflow(_flow).StartAsync(0)));

        await host.SettleAsync();

        Assert.Equal(2, _calls);
    }
}
