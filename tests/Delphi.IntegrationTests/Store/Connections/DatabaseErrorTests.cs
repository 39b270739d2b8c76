using Delphi.TestSupport.Proxy;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

/// <summary>What goes wrong between Delphi and Postgres spends no attempt of any step, and is never passed over in silence.</summary>
public sealed class DatabaseErrorTests
{
    private const string Retrying = "keeps failing, and is being tried again";

    private readonly Gate _gate = new();

    [Fact]
    public async Task Steps_of_two_processes_outlive_an_outage_that_is_longer_than_their_leases()
    {
        var flow = new Flow<int, int>(n => n.Gated("work", _gate, step => step.Retry(0)));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var early = await TcpProxy.StartAsync(database);
        await using var late = await TcpProxy.StartAsync(database);
        await using var holder = await Engine.StartAsync([flow], late.ConnectionString, Lease);
        var runs = await holder.StartManyAsync(flow, 200);
        await _gate.UntilArrivalsAsync(200);
        await using var rival = await Engine.StartAsync([flow], early.ConnectionString, Lease);
        await using var direct = await Engine.StartAsync([flow], database, EngineHelpers.ClientOnly);

        early.Refuse = late.Refuse = true;
        await Wait.UntilAsync(async () => await direct.CountAsync("delphi.queue WHERE due_at > now()") == 0, "every lease to be overdue");
        early.Refuse = false;
        await Wait.UntilAsync(async () => await direct.CountAsync("delphi.queue WHERE due_at <= now()") == 0, "the rival to have found them");
        late.Refuse = false;
        _gate.Open();

        Assert.Equal(Enumerable.Range(0, 200), await runs.AllResultsAsync());
        Assert.Equal(200, _gate.Arrivals);

        static void Lease(DelphiOptions options) => options.Worker.Lease = options.Worker.MaxPollInterval = TimeSpan.FromSeconds(6);
    }

    [Fact]
    public async Task A_process_that_starts_after_an_outage_lets_the_living_renew_their_leases()
    {
        var flow = new Flow<int, int>(n => n.Gated("work", _gate, step => step.Retry(0)));
        await using var crashing = await CrashableHost.StartAsync(flow);
        var run = await crashing.Engine.StartRunAsync(flow, 1);
        await _gate.UntilArrivalsAsync();

        await using var newcomer = await crashing.ReplaceAsync(CrashableHost.AfterLeaseExpiry, [flow], stopsClock: true);
        await Wait.UntilAsync(
            async () => await newcomer.CountAsync("delphi.queue WHERE due_at = delphi.now() + '3 seconds'") == 1, "the lease to be given its grace");
        crashing.Reconnect();
        await Wait.UntilAsync(
            async () => await newcomer.CountAsync("delphi.queue WHERE due_at BETWEEN delphi.now() AND delphi.now() + '1 minute'") == 0, "a renewal");
        _gate.Open();

        Assert.Equal(1, await run.ResultAsync());
    }

    [Theory]
    [InlineData("transaction")]
    [InlineData("checkpoint")]
    [InlineData("heartbeat")]
    [InlineData("call")]
    [InlineData("record of a call")]
    [InlineData("stream")]
    public async Task Refused_logins_spend_no_attempt(string need)
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        var settings = new NpgsqlConnectionStringBuilder(TestPostgres.Direct(database));
        var role = settings.Username = $"{settings.Database}_app";
        settings.Password = "secret";
        await Sql.ExecuteAsync(database, $"CREATE ROLE {role} LOGIN PASSWORD 'secret'; GRANT ALL ON DATABASE {settings.Database} TO {role}");
        var flow = new Flow<int, int>(n => n.Then("work", WorkAsync, step => (need == "transaction" ? step.Transactional() : step).Retry(0)));
        await using var engine = await Engine.StartAsync([flow], settings.ConnectionString);
        var run = await engine.StartRunAsync(flow, 1);
        await _gate.UntilArrivalsAsync();

        await Sql.ExecuteAsync(database, $"ALTER ROLE {role} NOLOGIN");
        await Sql.ExecuteAsync(database, $"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE usename = '{role}'");
        _gate.Open();
        await engine.Logs.UntilAsync(need == "transaction" ? "not permitted to log in" : Retrying);
        await Sql.ExecuteAsync(database, $"ALTER ROLE {role} LOGIN");

        Assert.Equal(1, await run.ResultAsync());

        async Task<int> WorkAsync(int value, StepContext step)
        {
            await (need == "record of a call" ? step.CallAsync("cards", "charge", _ => _gate.PassAsync(value)) : _gate.PassAsync(value));
            await (need switch
            {
                "checkpoint" => step.CheckpointAsync("once", () => Task.FromResult(1)),
                "heartbeat" => step.HeartbeatAsync(1),
                "call" => step.CallAsync("cards", "charge", _ => Task.FromResult(1)),
                "stream" => step.Stream<int>("progress").WriteAsync(1),
                _ => Task.CompletedTask,
            });
            return value;
        }
    }

    [Fact]
    public async Task A_transactional_step_waits_for_a_connection_that_cannot_be_opened_yet()
    {
        var (isBroken, before) = (false, new Gate());
        var flow = new Flow<int, int>(n => n.Gated("wait", before).Gated("write", _gate, step => step.Transactional().Retry(0)));
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.ConfigureDataSources(
            source => source.UsePhysicalConnectionInitializer(_ => Connect(), _ => Task.Run(Connect))));
        var runs = await engine.StartManyAsync(flow, 12);
        await before.UntilArrivalsAsync(12);

        // The worker claims them on a connection that it has, and most of them then need one of their own.
        Volatile.Write(ref isBroken, true);
        before.Open();
        await engine.Logs.UntilAsync("The credential is away.");
        Volatile.Write(ref isBroken, false);
        _gate.Open();

        Assert.Equal(Enumerable.Range(0, 12), await runs.AllResultsAsync());

        void Connect()
        {
            if (Volatile.Read(ref isBroken))
            {
                throw new InvalidOperationException("The credential is away.");
            }
        }
    }

    [Fact]
    public async Task A_statement_that_Postgres_keeps_refusing_is_logged_and_goes_through_once_that_is_mended()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "pay", (value, step) => step.CallAsync("cards", "charge", _ => Task.FromResult(value)), step => step.Retry(0)));
        await using var engine = await Engine.StartAsync(flow);
        await engine.Client.CountRunsAsync();
        await Sql.ExecuteAsync(engine.Database, "ALTER TABLE delphi.actions REPLICA IDENTITY NOTHING; CREATE PUBLICATION p FOR TABLE delphi.actions");

        var run = await engine.StartRunAsync(flow, 1);
        await engine.Logs.UntilAsync("does not have a replica identity");
        await Sql.ExecuteAsync(engine.Database, "DROP PUBLICATION p");

        Assert.Equal(1, await run.ResultAsync());
    }

    [Fact]
    public async Task A_renewal_that_gets_no_reply_does_not_hold_up_the_next()
    {
        var flow = new Flow<int, int>(n => n.Gated("work", _gate, step => step.Retry(0)));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);

        // Npgsql gives up on the held renewal only after this test has given up waiting for others.
        await using var engine = await Engine.StartAsync(
            [flow], $"{proxy.ConnectionString};Cancellation Timeout=180000", options => options.Worker.Lease = TimeSpan.FromSeconds(3));
        var run = await engine.StartRunAsync(flow, 1);
        await _gate.UntilArrivalsAsync();

        // Not through the proxy, behind which a PgBouncer could lend the session that has the lock to the renewal.
        await using var holder = await Sql.ConnectAsync(database);

        // Only the first renewal to come is held, and it lets no timeout cancel it.
        await holder.ScalarAsync<object>("""
            CREATE SEQUENCE renewals;
            CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
              IF current_query() LIKE '%renew_leases%' AND nextval('renewals') = 1 THEN
                LOOP BEGIN PERFORM pg_advisory_xact_lock(1); EXIT; EXCEPTION WHEN query_canceled THEN END; END LOOP;
              END IF;
              RETURN NULL;
            END $$;
            SELECT pg_advisory_lock(1);
            CREATE TRIGGER stall BEFORE UPDATE ON delphi.queue FOR EACH STATEMENT EXECUTE FUNCTION stall();
            """);
        await Wait.UntilAsync(async () => await holder.ScalarAsync<long>("SELECT last_value FROM renewals") > 2, "further renewals");

        const string Held = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
        await Wait.UntilAsync(async () => await engine.CountAsync(Held) == 1, "the first to be held still");
        await holder.CloseAsync();
        _gate.Open();
        Assert.Equal(1, await run.ResultAsync());
    }
}
