using System.Data;
using Delphi.Tenancy.Drains;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Client.Starts;

public sealed class CallerTransactionTests
{
    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1));

    [Theory]
    [InlineData(IsolationLevel.ReadCommitted)]
    [InlineData(IsolationLevel.Serializable)]
    public async Task The_run_exists_only_if_the_callers_transaction_commits(IsolationLevel isolation)
    {
        // With polling out of reach, only the watch on the transaction can tell the worker.
        await using var engine = await Engine.StartAsync([_flow], configure: EngineHelpers.NeverPoll);
        await using var connection = await Sql.ConnectAsync(engine.Database);

        var abandoned = await connection.BeginTransactionAsync(isolation);
        var never = await engine.StartRunAsync(_flow, 1, new() { Transaction = abandoned, IdempotencyKey = "k" });
        await abandoned.RollbackAsync();

        var kept = await connection.BeginTransactionAsync(isolation);
        var run = await engine.StartRunAsync(_flow, 2, new() { Transaction = kept, IdempotencyKey = "k" });
        var many = await engine.Client.Workflow(_flow).StartManyAsync(Enumerable.Range(0, 250), new() { Transaction = kept });
        Assert.Equal(0, await engine.Client.CountRunsAsync());
        Assert.Equal("0", await connection.ScalarAsync<string>("SHOW idle_in_transaction_session_timeout"));
        await kept.CommitAsync();

        Assert.Equal((3, 250), (await run.ResultAsync(), await many[^1].ResultAsync()));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => never.GetAsync());
    }

    [Fact]
    public async Task A_refused_start_leaves_the_callers_transaction_usable()
    {
        await using var engine = await Engine.StartAsync(_flow);
        var first = await engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "k" });
        await using var connection = await Sql.ConnectAsync(engine.Database);
        var transaction = await connection.BeginTransactionAsync();
        await connection.ScalarAsync<object>("CREATE TABLE mine AS SELECT 1 AS n");
        var options = new StartOptions { Transaction = transaction, IdempotencyKey = "k" };

        await Assert.ThrowsAsync<DelphiConflictException>(() => engine.StartRunAsync(_flow, 2, options));
        await Assert.ThrowsAsync<DelphiValidationException>(() => engine.StartRunAsync(_flow, 1, options with { Durability = Durability.Buffered }));
        var repeat = await engine.StartRunAsync(_flow, 1, options);
        await transaction.CommitAsync();

        Assert.Equal(first.Id, repeat.Id);
        Assert.Equal(1, await Sql.ScalarAsync<int>(engine.Database, "SELECT n FROM mine"));
        await Assert.ThrowsAsync<DelphiValidationException>(() => engine.StartRunAsync(_flow, 3, new() { Transaction = transaction }));
    }

    [Fact]
    public async Task A_transaction_on_another_database_is_refused()
    {
        await using var engine = await Engine.StartAsync(_flow);
        await using var connection = await Sql.ConnectAsync(await TestPostgres.ServerAsync());
        var transaction = await connection.BeginTransactionAsync();

        var error = await Assert.ThrowsAsync<DelphiValidationException>(() => engine.StartRunAsync(_flow, 1, new() { Transaction = transaction }));

        Assert.Contains(connection.Database, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_tenant_stays_due_while_the_callers_transaction_is_open_so_no_hint_is_needed()
    {
        await using var engine = await Engine.StartAsync(
            [_flow],
            configure: options => (options.Dispatch.Hints, options.Timers.WakePeriod) = (HintTransport.None, TimeSpan.FromMilliseconds(50)),
            add: delphi => delphi.AddTenants());
        await using var connection = await Sql.ConnectAsync(engine.Database);
        await engine.Services.GetRequiredService<TenantRegistry>().AddAsync("acme", new() { Database = connection.Database });
        const string IsDue = "SELECT wake_at IS NOT NULL FROM delphi.wake_index";
        await Wait.UntilAsync(async () => !await connection.ScalarAsync<bool>(IsDue), "the new tenant's first drain");

        var transaction = await connection.BeginTransactionAsync();
        var run = await engine.Client.ForTenant("acme").Workflow(_flow).StartAsync(1, new() { Transaction = transaction });
        Assert.Equal(6, await (await engine.Client.ForTenant("acme").Workflow(_flow).StartAsync(5)).ResultAsync());
        await engine.Services.GetRequiredService<Drainer>().WhenDrainedAsync(CancellationToken.None);
        Assert.True(await Sql.ScalarAsync<bool>(engine.Database, IsDue));
        await transaction.CommitAsync();

        Assert.Equal(2, await run.ResultAsync());
    }
}
