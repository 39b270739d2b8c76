using Delphi.Store.Sql;

namespace Delphi.IntegrationTests.Tenancy.Drains;

/// <summary>Many tenants in one database, whose starts and rounds share transactions.</summary>
public sealed class SharedDatabaseTests : IAsyncLifetime
{
    private static readonly string[] Tenants = [.. Enumerable.Range(0, 40).Select(n => $"t{n}")];

    private readonly Flow<int, string> _chain = new(
        n => n.Then("first", x => x + 1).Then("second", (x, step) => Task.FromResult($"{step.TenantId}:{x}")), name: "chain");

    private TenantHost _host = null!;

    public async ValueTask InitializeAsync()
    {
        // Or a wait that should not be would end by itself.
        var platform = $"{await TestPostgres.CreateDatabaseAsync()};Command Timeout=0";
        _host = await TenantHost.StartAsync(options => options.Dispatch.Hints = HintTransport.Direct, delphi => delphi.AddWorkflow(_chain), platform);
        await _host.AddAsync(Tenants);
    }

    public ValueTask DisposeAsync() => _host.DisposeAsync();

    [Fact]
    public async Task Tenants_share_transactions_and_nothing_else()
    {
        for (var pass = 0; pass < 3; pass++)
        {
            await RunForAsync(Tenants, pass, key: $"order-{pass}");
        }

        await _host.SettleAsync();
        Assert.True(await _host.Engine.CountAsync("(SELECT FROM delphi.history GROUP BY stamp HAVING count(DISTINCT tenant) > 1) shared") > 0);
        foreach (var table in (string[])["history", "payloads", "start_keys"])
        {
            Assert.Equal(0, await _host.Engine.CountAsync($"delphi.{table} t JOIN delphi.runs r ON r.id = t.run_id WHERE r.tenant <> t.tenant"));
        }

        Assert.Equal(120, await _host.Engine.CountAsync("delphi.runs"));
        Assert.Equal(0, await _host.Engine.CountAsync("delphi.wake_index WHERE wake_at IS NOT NULL"));
    }

    [Fact]
    public async Task A_tenant_whose_rows_are_refused_fails_alone()
    {
        await _host.Engine.RefuseRowsAsync("runs", "tenant = 't20'");

        var all = Array.ConvertAll(Tenants, tenant => RunForAsync([tenant], 1));

        await Assert.ThrowsAsync<Npgsql.PostgresException>(() => all[20]);
        await Task.WhenAll(all.Except([all[20]]));
    }

    [Theory]
    [InlineData($"SELECT pg_advisory_xact_lock({AdvisoryLocks.Epoch}, hashtext(tenant)) FROM unnest(ARRAY['t0', 't1', 't20']) tenant")]
    [InlineData("SELECT FROM delphi.wake_index WHERE tenant = 't20' FOR UPDATE")]
    [InlineData("INSERT INTO delphi.start_keys SELECT tenant, sha256('key'), gen_random_uuid() FROM unnest(ARRAY['t0', 't1', 't20']) tenant")]
    public async Task A_lock_of_one_tenants_delays_no_other(string locking)
    {
        await _host.SettleAsync();
        await using var holder = await Sql.ConnectAsync(_host.Platform);
        await holder.ScalarAsync<object>($"BEGIN; {locking}");

        var all = Array.ConvertAll(Tenants, tenant => RunForAsync([tenant], 1, key: "key"));

        await Task.WhenAll(all.Except([all[0], all[1], all[20]]));
        Assert.False(all[20].IsCompleted);
        await holder.ScalarAsync<object>("ROLLBACK");
        await Task.WhenAll(all);
    }

    [Fact]
    public async Task Every_tenant_gets_a_step_that_was_due_in_the_queue()
    {
        await using var silent = await TenantHost.StartAsync(EngineHelpers.ClientOnly, delphi => delphi.AddWorkflow(_chain), _host.Platform);
        await _host.SettleAsync();
        var runs = await Task.WhenAll(
            Tenants.Select((tenant, n) => silent.For(tenant).Workflow(_chain).StartManyAsync(Enumerable.Range(0, 1 + (n * 3)))));

        await _host.SettleAsync();

        Assert.Equal(runs.Sum(each => each.Count), await _host.Engine.CountAsync("delphi.runs WHERE status = 'COMPLETED'"));
        Assert.Equal(0, await _host.Engine.CountAsync("delphi.history WHERE entries LIKE '%\"attempt\":2%'"));
    }

    [Fact]
    public async Task Another_tenants_client_cannot_wait_for_a_run_that_is_under_way_here()
    {
        var gate = new Gate();
        var held = EngineHelpers.Held(gate);
        await using var host = await TenantHost.StartAsync(
            options => options.Dispatch.Hints = HintTransport.Direct, delphi => delphi.AddWorkflow(held));
        await host.AddAsync("acme", "globex");
        var run = await host.For("acme").Workflow(held).StartAsync(1);
        await gate.UntilArrivalsAsync();

        await Assert.ThrowsAsync<DelphiNotFoundException>(() => host.For("globex").Workflow(held).GetRun(run.Id).ResultAsync());
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => host.For("acme").Workflow(host.Twice).GetRun(run.Id).ResultAsync());
    }

    private Task RunForAsync(string[] tenants, int input, string? key = null) => Task.WhenAll(tenants.Select(async tenant =>
    {
        var run = await _host.For(tenant).Workflow(_chain).StartAsync(input, new() { IdempotencyKey = key }).WaitAsync(RunWaits.MaxWait);
        Assert.Equal($"{tenant}:{input + 1}", await run.ResultAsync());
    }));
}
