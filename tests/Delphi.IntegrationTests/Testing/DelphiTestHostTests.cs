using Delphi.Testing;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.IntegrationTests.Testing;

public sealed class DelphiTestHostTests
{
    [Fact]
    public async Task A_30_day_sleep_ends_when_the_clock_has_moved_30_days_and_not_before()
    {
        var flow = new Flow<int, int>(n => n.Sleep("trial", TimeSpan.FromDays(30)).Then("bill", v => v + 1));
        await using var host = await StartAsync(flow);
        var run = await host.Client.Workflow(flow).StartAsync(1);

        await host.AdvanceAsync(TimeSpan.FromDays(29));
        Assert.Equal(StepStatus.Sleeping, (await run.GetAsync()).Step("trial").Status);
        await host.AdvanceAsync(TimeSpan.FromDays(1));

        var ended = await run.GetAsync();
        Assert.Equal(RunStatus.Completed, ended.Status);
        Assert.Equal(30, (ended.EndedAt - ended.CreatedAt)!.Value.Days);
        Assert.Equal(2, await run.ResultAsync());
    }

    [Fact]
    public async Task One_move_stops_at_each_delay_deadline_and_retry_on_the_way()
    {
        List<DateTimeOffset> attempts = [];
        var flow = new Flow<int, bool>(n => n
            .Ask<bool>("approve", _ => "Well?", TimeSpan.FromDays(3))
            .Then("flaky", Flaky, step => step.Retry(1, Backoff.Fixed(TimeSpan.FromDays(4)))));
        await using var host = await StartAsync(flow);
        var began = host.Clock.GetUtcNow();
        var run = await host.Client.Workflow(flow).StartAsync(1, new() { Delay = TimeSpan.FromDays(2) });

        await host.AdvanceAsync(TimeSpan.FromDays(365));

        Assert.Equal(RunStatus.Completed, (await run.GetAsync()).Status);
        Assert.False(await run.ResultAsync());
        Assert.Equal(5, (attempts[0] - began).TotalDays, tolerance: 0.01);
        Assert.InRange((attempts[1] - attempts[0]).TotalDays, 2.99, 5.01);
        Assert.Equal(365, (host.Clock.GetUtcNow() - began).Days);

        Task<bool> Flaky(Maybe<bool> answer, StepContext context)
        {
            attempts.Add(context.Services.GetRequiredService<TimeProvider>().GetUtcNow());
            return context.Attempt == 1 ? throw new IOException("Not yet.") : Task.FromResult(answer.HasValue);
        }
    }

    [Fact]
    public async Task Waiting_for_idleness_reaches_the_next_question_and_disposal_drops_the_database()
    {
        var flow = new Flow<int, int>(n => n.Then("double", v => v * 2).Ask<int>("confirm", v => $"Is {v} right?"));
        string database;
        await using (var host = await StartAsync(flow))
        {
            database = new NpgsqlConnectionStringBuilder(host.ConnectionString).Database!;
            var run = await host.Client.Workflow(flow).StartAsync(21);
            await host.WhenIdleAsync();
            Assert.Equal("Is 42 right?", (await run.GetAsync()).Step("confirm").Prompt);
        }

        var server = await TestPostgres.ServerAsync();
        Assert.Equal(0, await Sql.ScalarAsync<long>(server, "SELECT count(*) FROM pg_database WHERE datname = $1", database));
    }

    [Fact]
    public async Task A_host_that_would_run_nothing_is_refused()
    {
        var server = await TestPostgres.ServerAsync();

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => DelphiTestHost.StartAsync(delphi => delphi.ClientOnly(), server));

        Assert.Contains("ClientOnly", error.Message, StringComparison.Ordinal);
    }

    private static async Task<DelphiTestHost> StartAsync(Workflow workflow) =>
        await DelphiTestHost.StartAsync(delphi => delphi.AddWorkflow(workflow), await TestPostgres.ServerAsync());
}
