using System.Net;
using System.Text.Json;
using Delphi.Tenancy.Registry;
using Npgsql;

namespace Delphi.IntegrationTests.Tenancy.Registry;

public sealed class RegistryTests
{
    private const string Key = "a key of at least thirty-two characters";

    [Fact]
    public async Task A_tenant_is_added_suspended_resumed_and_removed_without_losing_a_run()
    {
        await using var host = await TenantHost.StartAsync();
        var database = await host.AddWithDatabaseAsync("acme");
        Assert.Equal(database, await host.AddWithDatabaseAsync("acme"));
        await Assert.ThrowsAsync<DelphiConflictException>(() => host.AddAsync("acme"));
        var run = await host.StartRunAsync("acme", 21);

        Assert.True((await host.Registry.SuspendAsync("acme")).Suspended);
        Assert.Contains("suspended", (await Assert.ThrowsAsync<DelphiConflictException>(() => host.StartRunAsync("acme"))).Message);
        Assert.Equal(0, await host.TickAsync());

        await host.Registry.ResumeAsync("acme");
        await host.SettleAsync();
        Assert.Equal(42, await run.ResultAsync());

        var left = await host.StartRunAsync("acme", 4);
        await host.Registry.RemoveAsync("acme");
        Assert.Empty((await host.Registry.ListAsync()).Items);
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => left.GetAsync());
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => host.Registry.ResumeAsync("acme"));
        Assert.Equal(0, await host.TickAsync());

        await host.Registry.AddAsync("acme");
        await host.SettleAsync();
        Assert.Equal(8, await left.ResultAsync());
        Assert.Equal(2, await Sql.ScalarAsync<long>(database, "SELECT count(*) FROM delphi.runs"));
    }

    [Fact]
    public async Task A_suspension_by_another_process_stops_a_drain_that_is_under_way()
    {
        await using var host = await TenantHost.StartAsync(o => (o.Tenants.CacheFor, o.Dispatch.Linger) = (TimeSpan.Zero, TimeSpan.FromHours(1)));
        await using var other = await TenantHost.StartAsync(platform: host.Platform);
        await host.AddAsync("acme");
        await host.StartRunAsync("acme", 1, new() { Delay = TimeSpan.FromMinutes(30) });
        var first = await host.StartRunAsync("acme");
        var lingering = host.TickAsync();
        await first.ResultAsync();

        await other.Registry.SuspendAsync("acme");
        Assert.Equal(1, await lingering);
    }

    [Fact]
    public async Task Tenants_that_share_a_database_see_nothing_of_each_other()
    {
        await using var host = await TenantHost.StartAsync();
        await host.AddAsync("acme", "globex");
        var ours = await host.StartRunAsync("acme", 1, new() { IdempotencyKey = "same" });
        var theirs = await host.StartRunAsync("globex", 2, new() { IdempotencyKey = "same" });
        await host.For("acme").Workflow(host.Twice).ScheduleAsync("yearly", "@yearly", 1);

        var foreign = host.For("globex").GetRun(ours.Id);
        Func<Task>[] calls =
        [
            () => foreign.GetAsync(), () => foreign.GetHistoryAsync(), () => foreign.CancelAsync(), () => foreign.PauseAsync(),
            foreign.ResultAsync, () => foreign.ForkAsync("double"), () => host.For("globex").GetScheduleAsync("yearly"),
        ];
        await Assert.AllAsync(calls, call => Assert.ThrowsAsync<DelphiNotFoundException>(call));
        Assert.Equal(1, await host.For("globex").CountRunsAsync());

        // One tenant's drain leaves the other's queue alone.
        await host.Registry.SuspendAsync("globex");
        await host.SettleAsync();
        await host.Registry.ResumeAsync("globex");
        Assert.Equal(2, await ours.ResultAsync());
        Assert.NotEqual(RunStatus.Completed, (await theirs.GetAsync()).Status);
        await host.SettleAsync();
        Assert.Equal(4, await theirs.ResultAsync());
    }

    [Fact]
    public async Task Ids_that_Postgres_would_fold_or_cut_get_different_databases()
    {
        await using var host = await TenantHost.StartAsync();
        var locator = (TenantLocator)host.Engine.Services.GetService(typeof(TenantLocator))!;
        string[] ids = ["acme", "Acme", "ac-me", "ac_me", "ac\"me", "größe", new('x', 200), new('x', 201)];

        var names = Array.ConvertAll(ids, id => locator.Describe(id, new()).Database!);

        Assert.Distinct(names);
        Assert.All(names, name => Assert.Matches("^[a-z0-9_]{1,63}$", name));
    }

    [Fact]
    public async Task A_password_is_neither_stored_in_the_clear_nor_returned()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(options => options.Tenants.EncryptionKey = Key));
        var settings = new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync());

        // A server that trusts loopback takes any password.
        settings.Password ??= "correct-horse";
        settings.SslPassword = "battery-staple";
        var body = JsonSerializer.Serialize(new { connectionString = settings.ConnectionString });
        Reply[] replies = [await api.PutAsync("tenants/acme", body), await api.GetAsync("tenants/acme"), await api.GetAsync("tenants")];
        await api.UntilAsync(await api.StartRunAsync("acme", "echo", "1"));

        var stored = await Sql.ScalarAsync<string>(api.Platform, "SELECT t::text || encode(sealed_secrets, 'escape') FROM delphi.tenants t");
        foreach (var text in replies.Select(reply => reply.Is(HttpStatusCode.OK).Body).Append(stored!))
        {
            Assert.Contains(settings.Database!, text);
            Assert.DoesNotContain("password", text, StringComparison.OrdinalIgnoreCase);
            Assert.DoesNotContain("battery-staple", text);
        }

        Assert.DoesNotContain(api.Logs.Lines, line => line.Contains("battery-staple", StringComparison.Ordinal));

        await using var wrongKey = await TenantHost.StartAsync(options => options.Tenants.EncryptionKey = Key + "!", platform: api.Platform);
        Assert.Contains("EncryptionKey", (await Assert.ThrowsAsync<DelphiUnavailableException>(() => wrongKey.StartRunAsync("acme"))).Message);

        await using var noKey = await TenantHost.StartAsync(platform: api.Platform);
        var refusal = await Assert.ThrowsAsync<DelphiValidationException>(
            () => noKey.Registry.AddAsync("globex", new() { ConnectionString = settings.ConnectionString }));
        Assert.Contains("EncryptionKey", refusal.Message);
        Assert.Single((await noKey.Registry.ListAsync()).Items);
    }

    [Fact]
    public async Task The_registry_is_served_over_HTTP()
    {
        await using var api = await KestrelApi.StartAsync();
        var shared = $$"""{"database":"{{TenantHost.NameOf(api.Platform)}}"}""";
        foreach (var tenant in "cab")
        {
            (await api.PutAsync($"tenants/{tenant}", shared)).Is(HttpStatusCode.OK);
        }

        var page = (await api.GetAsync("tenants?limit=2")).Is(HttpStatusCode.OK);
        Assert.Equal(["a", "b"], page["items"].EnumerateArray().Select(item => item.GetProperty("tenantId").GetString()));
        Assert.Equal(1, (await api.GetAsync($"tenants?limit=2&cursor={page.Text("next")}"))["items"].GetArrayLength());

        Assert.True((await api.PostAsync("tenants/a/suspend")).Is(HttpStatusCode.OK)["suspended"].GetBoolean());
        (await api.PostAsync("tenants/a/workflows/echo/runs", "1")).IsProblem(HttpStatusCode.Conflict, "suspended");
        (await api.PostAsync("dispatch/worker", """{"tenantId":"a"}""")).IsProblem(HttpStatusCode.Conflict, "suspended");
        Assert.False((await api.PostAsync("tenants/a/resume")).Is(HttpStatusCode.OK)["suspended"].GetBoolean());
        var run = await api.StartRunAsync("a", "echo", "1");
        await api.UntilAsync(run);
        (await api.GetAsync(run.Replace("/a/", "/b/", StringComparison.Ordinal))).IsProblem(HttpStatusCode.NotFound);

        (await api.SendAsync(ApiHost.Request(HttpMethod.Delete, "tenants/a"))).Is(HttpStatusCode.NoContent);
        (await api.GetAsync(run)).IsProblem(HttpStatusCode.NotFound, "tenant 'a'");
        (await api.PutAsync("tenants/b", """{"database":"other"}""")).IsProblem(HttpStatusCode.Conflict, "remove it");
        (await api.PutAsync("tenants/d", """{"database":"x","connectionName":"y"}""")).IsProblem(HttpStatusCode.BadRequest, "only one");
        (await api.PutAsync("tenants/d", """{"connectionName":"y"}""")).IsProblem(HttpStatusCode.BadRequest, "ConnectionStrings:y");
        (await api.PutAsync("tenants/d", """{"connectionString":"nonsense"}""")).IsProblem(HttpStatusCode.BadRequest, "cannot be read");
        (await api.GetAsync("tenants/d")).IsProblem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task A_broken_database_harms_no_other_tenant_and_is_retried_with_backoff()
    {
        await using var host = await TenantHost.StartAsync(options => options.Database.IdleTimeout = TimeSpan.FromMilliseconds(50));
        var name = TenantHost.NameOf(await host.AddWithDatabaseAsync("broken"));
        await host.AddAsync("sound");
        var (waiting, sound) = (await host.StartRunAsync("broken", 2), await host.StartRunAsync("sound", 3));
        await Sql.ExecuteAsync(host.Platform, $"ALTER DATABASE {name} ALLOW_CONNECTIONS false");
        await Sql.ExecuteAsync(host.Platform, "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = $1", name);

        // With the index's clock stopped, the delays can be read exactly.
        await Sql.ExecuteAsync(host.Platform, """
            CREATE TABLE clock AS SELECT now() AS at;
            CREATE OR REPLACE FUNCTION delphi.platform_now() RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT at FROM public.clock'
            """);
        foreach (var seconds in (int[])[5, 10])
        {
            await host.SettleAsync();
            Assert.Equal(TimeSpan.FromSeconds(seconds), await host.IndexAsync<TimeSpan>("broken", "wake_at - delphi.platform_now()"));
            await Sql.ExecuteAsync(host.Platform, "UPDATE clock SET at = at + $1", TimeSpan.FromSeconds(seconds));
        }

        Assert.Equal(6, await sound.ResultAsync());
        await host.Engine.Logs.UntilAsync("Tenant broken could not be drained");
        await Sql.ExecuteAsync(host.Platform, $"ALTER DATABASE {name} ALLOW_CONNECTIONS true");
        await host.SettleAsync();
        Assert.Equal(4, await waiting.ResultAsync());
        Assert.True(await host.IndexAsync<bool>("broken", "failures = 0 AND wake_at IS NULL"));
    }
}
