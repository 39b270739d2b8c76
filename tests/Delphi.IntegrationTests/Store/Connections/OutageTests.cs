using Delphi.TestSupport.Proxy;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

public sealed class OutageTests
{
    private const string Outage = "cannot be used. The worker keeps trying.";

    private readonly Gate _gate = new();
    private readonly Flow<int, int> _flow;

    public OutageTests() => _flow = EngineHelpers.Held(_gate);

    [Fact]
    public async Task Work_resumes_without_a_restart_after_Postgres_was_away_for_many_leases()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var client = await Engine.StartAsync([_flow], database, EngineHelpers.ClientOnly);
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString);
        var underWay = await engine.StartRunAsync(_flow, 1);
        await _gate.UntilArrivalsAsync();

        proxy.Refuse = true;
        _gate.Open();
        await engine.Logs.UntilAsync(Outage);
        await client.SetClockAheadAsync(TimeSpan.FromMinutes(10));
        var (unannounced, waiting) = (await client.StartRunAsync(_flow, 2), engine.StartRunAsync(_flow, 3));
        proxy.Refuse = false;

        var results = await new[] { underWay, unannounced, await waiting }.AllResultsAsync();
        Assert.Equal([1, 2, 3], results);
        Assert.Equal(3, _gate.Arrivals);
    }

    [Fact]
    public async Task A_host_starts_without_Postgres_and_tells_its_callers_until_it_is_there()
    {
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        proxy.Refuse = true;
        _gate.Open();
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString, o => o.Database.OutageTolerance = TimeSpan.Zero);

        var error = await Assert.ThrowsAsync<DelphiUnavailableException>(() => engine.StartRunAsync(_flow, 1));
        await engine.Logs.UntilAsync(Outage);
        proxy.Refuse = false;

        Assert.Matches("^Postgres is not available: .* Nothing was changed.$", error.Message);
        Assert.Equal(2, await engine.RunAsync(_flow, 2));
        Assert.Equal(1, await engine.CountAsync("delphi.runs"));
    }

    [Theory]
    [InlineData(true, "primary")]
    [InlineData(false, "standby")]
    public async Task It_is_an_outage_when_none_of_several_hosts_is_up_in_the_wanted_role(bool refuse, string role)
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var first = await TcpProxy.StartAsync(database);
        await using var second = await TcpProxy.StartAsync(database);
        first.Refuse = second.Refuse = refuse;
        var hosts = new[] { first, second }.Select(proxy => new NpgsqlConnectionStringBuilder(proxy.ConnectionString));
        var both = new NpgsqlConnectionStringBuilder(database)
        {
            Host = string.Join(',', hosts.Select(at => $"{at.Host}:{at.Port}")),
            TargetSessionAttributes = role,
            HostRecheckSeconds = 0,
        };
        await using var engine = await Engine.StartAsync([_flow], both.ConnectionString, o => o.Database.OutageTolerance = TimeSpan.Zero);

        var error = await Assert.ThrowsAsync<DelphiUnavailableException>(() => engine.StartRunAsync(_flow, 1));

        Assert.Contains("suitable host", error.Message);
    }

    [Fact]
    public async Task A_transactional_step_that_did_not_report_its_lost_connection_is_tried_again()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "write",
            async (_, step) =>
            {
                await using var command = new NpgsqlCommand("SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(30)", step.Connection);
                if (step.Attempt == 1)
                {
                    await Assert.ThrowsAnyAsync<NpgsqlException>(() => command.ExecuteNonQueryAsync());
                }

                return step.Attempt;
            },
            step => step.Transactional().Retry(1)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(2, await engine.RunAsync(flow, 0));
    }

    [Fact]
    [DirectConnection("It needs a new session for each connection.")]
    public async Task A_connection_that_reached_a_standby_is_not_kept()
    {
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString);
        var run = await engine.StartRunAsync(_flow, 1);
        await _gate.UntilArrivalsAsync();
        var (server, name) = (await TestPostgres.ServerAsync(), new NpgsqlConnectionStringBuilder(engine.Database).Database);

        // A session keeps this setting for life, as one on a standby stays there when the name moves to the new primary.
        await Sql.ExecuteAsync(server, $"ALTER DATABASE {name} SET default_transaction_read_only = on");
        proxy.CutAll();
        _gate.Open();
        await engine.Logs.UntilAsync(Outage);
        await engine.Logs.UntilAsync("could not be renewed");
        await Sql.ExecuteAsync(server, $"ALTER DATABASE {name} RESET default_transaction_read_only");

        Assert.Equal(1, await run.ResultAsync());
    }

    [Theory]
    [InlineData(typeof(InvalidOperationException))]
    [InlineData(typeof(TaskCanceledException))]
    public async Task An_error_of_the_users_own_in_connecting_fails_no_step_and_stops_no_worker(Type error)
    {
        var isBroken = false;
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString, add: delphi => delphi.ConfigureDataSources(
            source => source.UsePhysicalConnectionInitializer(_ => Connect(), _ => Task.Run(Connect))));
        var run = await engine.StartRunAsync(_flow, 1);
        await _gate.UntilArrivalsAsync();

        Volatile.Write(ref isBroken, true);
        proxy.CutAll();
        await engine.Logs.UntilAsync("could not be renewed");
        _gate.Open();
        await engine.Logs.UntilAsync(Outage);
        Volatile.Write(ref isBroken, false);

        Assert.Equal(1, await run.ResultAsync());
        Assert.Equal(1, _gate.Arrivals);

        void Connect()
        {
            if (Volatile.Read(ref isBroken))
            {
                throw (Exception)Activator.CreateInstance(error)!;
            }
        }
    }
}
