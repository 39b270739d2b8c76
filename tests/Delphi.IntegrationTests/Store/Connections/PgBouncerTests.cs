using Delphi.TestSupport.Proxy;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

[DirectConnection("It starts a pooler of its own, with fewer sessions than its hosts have connections.")]
public sealed class PgBouncerTests : IAsyncLifetime
{
    private const int Sessions = 3;

    private static readonly Signal<int> Go = new("go");

    private readonly Flow<int, int> _flow = new(n => n
        .After(n.Do("write", (x, step) => WriteAsync(step, x), step => step.Transactional(), (x, step) => WriteAsync(step, -x)).WaitFor(Go))
        .Sleep("sleep", TimeSpan.FromMilliseconds(10))
        .Then("end", x => x % 4 == 0 ? throw new NonRetryableException("No.") : x));

    private TestPgBouncer? _pooler;
    private string _direct = "";
    private string _pooled = "";

    public async ValueTask InitializeAsync()
    {
        Assert.SkipUnless(TestPgBouncer.IsInstalled, "pgbouncer is not installed.");
        _direct = await TestPostgres.CreateDatabaseAsync();
        _pooler = await TestPgBouncer.StartAsync(_direct, Sessions);
        _pooled = _pooler.Through(_direct);
        await Sql.ExecuteAsync(_direct, "CREATE TABLE writes (n integer)");
    }

    public ValueTask DisposeAsync() => _pooler?.DisposeAsync() ?? default;

    [Fact]
    public async Task Two_workers_on_three_sessions_write_and_undo_once_and_leave_no_state_in_them()
    {
        await using var first = await Engine.StartAsync([_flow], _pooled, EngineHelpers.PollOften);
        await using var second = await Engine.StartAsync([_flow], _pooled, EngineHelpers.PollOften);
        await using var client = await Engine.StartAsync([_flow], _pooled, EngineHelpers.ClientOnly);

        await Task.WhenAll(Enumerable.Range(1, 20).Select(async n =>
        {
            var run = await client.StartRunAsync(_flow, n, new() { IdempotencyKey = $"{n}" });
            await run.SignalAsync(Go, 0);
            await run.UntilAsync(n % 4 == 0 ? RunStatus.Failed : RunStatus.Completed);
        }));

        int[] written = [-20, -16, -12, -8, -4, .. Enumerable.Range(1, 20)];
        Assert.Equal(written, await Sql.ScalarAsync<int[]>(_direct, "SELECT array_agg(n ORDER BY n) FROM writes"));
        await Task.WhenAll(first.StopAsync(), second.StopAsync());
        Assert.Equal(0, await Sql.ScalarAsync<long>(_pooled, """
            SELECT (SELECT count(*) FROM pg_locks l JOIN pg_database d ON d.oid = l.database AND datname = current_database()
                WHERE locktype = 'advisory')
              + (SELECT count(*) FROM pg_prepared_statements)
              + (SELECT count(*) FROM pg_settings
                WHERE name IN ('idle_in_transaction_session_timeout', 'synchronous_commit') AND setting <> reset_val)
            """));
    }

    [Fact]
    public async Task A_step_whose_commit_gets_no_reply_from_the_pooler_is_not_run_again()
    {
        await using var proxy = await TcpProxy.StartAsync(_pooled);
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString);
        var cut = proxy.CutBeforeReply("INSERT INTO writes");

        var run = await engine.StartRunAsync(_flow, 1);
        await cut.WaitAsync(RunWaits.MaxWait);
        await run.SignalAsync(Go, 0);

        Assert.Equal(1, await run.ResultAsync());
        Assert.Equal((1, 1), (await engine.CountAsync("writes"), (await run.GetAsync()).Step("write").Attempts));
    }

    [Fact]
    public async Task A_tenants_database_is_made_and_found_by_its_mark_through_the_pooler()
    {
        await using var host = await TenantHost.StartAsync(platform: _pooled, timers: true);

        var tenant = await host.Registry.AddAsync("acme");

        Assert.NotEqual(new NpgsqlConnectionStringBuilder(_direct).Database, tenant.Database);
        Assert.Equal(42, await (await host.StartRunAsync("acme", 21)).ResultAsync());
    }

    private static Task<object?> WriteAsync(StepContext step, int n) => step.Connection.ScalarAsync<object>("INSERT INTO writes VALUES ($1)", n);
}
