using Azure.Core;
using Delphi.Store.Connections;
using Delphi.TestSupport.Proxy;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

/// <summary>The token is the password of a role of the test's own, which is how Azure's servers take it too.</summary>
[DirectConnection("It signs in with roles of its own.")]
public sealed class EntraSignInTests : IAsyncLifetime
{
    private readonly Flow<int, int> _flow = new(input => input.Then("next", n => n + 1));
    private readonly FakeCredential _credential = new(Guid.NewGuid().ToString("N"), TimeSpan.FromHours(1));
    private readonly string _role = $"delphi_test_{Guid.NewGuid():N}";
    private string _administrator = "";
    private string _passwordless = "";

    public async ValueTask InitializeAsync()
    {
        _administrator = await TestPostgres.CreateDatabaseAsync();
        var settings = new NpgsqlConnectionStringBuilder(_administrator);
        await Sql.ExecuteAsync(
            _administrator, $"CREATE ROLE {_role} LOGIN PASSWORD '{_credential.Token}'; GRANT CREATE ON DATABASE {settings.Database} TO {_role}");
        settings.Remove("Password");
        settings.Username = _role;
        _passwordless = settings.ConnectionString;
    }

    public async ValueTask DisposeAsync() => await Sql.ExecuteAsync(_administrator, $"DROP OWNED BY {_role} CASCADE; DROP ROLE {_role}");

    [Fact]
    public async Task Each_new_connection_asks_the_credential_so_logins_outlast_a_token()
    {
        await using var engine = await Engine.StartAsync([_flow], _passwordless, add: delphi => delphi.UseEntraSignIn(_credential));
        Assert.Equal(2, await engine.RunAsync(_flow, 1));

        await _credential.RenewAsync(token => Sql.ExecuteAsync(_administrator, $"ALTER ROLE {_role} PASSWORD '{token}'"));
        await EndSessionsAsync();

        Assert.Equal(3, await engine.RunAsync(_flow, 2));
        Assert.Equal(["https://ossrdbms-aad.database.windows.net/.default"], _credential.Scopes.Distinct());
        Assert.DoesNotContain(engine.Logs.Lines, line => line.Contains(_credential.Token, StringComparison.Ordinal));

        // Leases are renewed over a connection that is opened without the thread pool.
        var asked = _credential.Scopes.Count;
        var source = new NpgsqlDataSourceBuilder($"{_passwordless};Pooling=false");
        engine.Services.GetRequiredService<DataSourceSetup>().Configure(source);
        using var built = source.Build();
        using var connection = built.OpenConnection();
        Assert.True(_credential.Scopes.Count > asked);
    }

    [Fact]
    public async Task Work_resumes_once_a_failing_credential_recovers()
    {
        _credential.Fails = true;
        await using var engine = await Engine.StartAsync([_flow], _passwordless, add: delphi => delphi.UseEntraSignIn(_credential));
        await engine.Logs.UntilAsync(FakeCredential.Failure);

        _credential.Fails = false;

        Assert.Equal(2, await engine.RunAsync(_flow, 1));
    }

    [Fact]
    public async Task A_call_waits_for_a_failing_credential_as_for_any_outage()
    {
        _credential.Fails = true;
        await using var engine = await Engine.StartAsync(
            [_flow], _passwordless, EngineHelpers.ClientOnly, delphi => delphi.UseEntraSignIn(_credential));
        var asked = _credential.Scopes.Count;

        var counting = engine.Client.CountRunsAsync();
        await Wait.UntilAsync(() => counting.IsCompleted || _credential.Scopes.Count > asked + 5, "more tries");
        _credential.Fails = false;

        Assert.Equal(0, await counting);
    }

    [Fact]
    public async Task No_token_is_asked_for_where_a_password_is_given()
    {
        await using var engine = await Engine.StartAsync(
            [_flow], $"{_passwordless};Password={_credential.Token}", add: delphi => delphi.UseEntraSignIn(_credential));

        Assert.Equal(2, await engine.RunAsync(_flow, 1));
        Assert.Empty(_credential.Scopes);
    }

    [Fact]
    public async Task No_token_goes_to_a_tenants_own_server()
    {
        // The proxy leads to the same role, so a token would open it.
        await using var elsewhere = await TcpProxy.StartAsync(_passwordless);
        await using var engine = await Engine.StartAsync([_flow], _passwordless, add: delphi => delphi.AddTenants().UseEntraSignIn(_credential));
        var registry = engine.Services.GetRequiredService<TenantRegistry>();

        await registry.AddAsync("home", new() { ConnectionString = _passwordless });
        var error = await Assert.ThrowsAnyAsync<Exception>(() => registry.AddAsync("away", new() { ConnectionString = elsewhere.ConnectionString }));

        Assert.Contains("No password has been provided", error.ToString(), StringComparison.Ordinal);
        Assert.Equal(2, await (await engine.Client.ForTenant("home").Workflow(_flow).StartAsync(1)).ResultAsync());
    }

    [Fact]
    public async Task An_azure_servers_certificate_is_verified_unless_the_connection_string_says_otherwise()
    {
        var services = new ServiceCollection();
        services.AddDelphi(_passwordless).UseEntraSignIn(_credential);
        await using var provider = services.BuildServiceProvider();

        Assert.Equal(SslMode.VerifyFull, ModeOf("Host=a.postgres.database.azure.com"));
        Assert.Equal(SslMode.Require, ModeOf("Host=a.postgres.database.azure.com;SSL Mode=Require"));
        Assert.Equal(SslMode.Prefer, ModeOf("Host=a.postgres.database.azure.com.invalid"));
        Assert.Equal(SslMode.Prefer, ModeOf("Host=a.postgres.database.azure.com,b.invalid"));

        // No data source is built, so nothing connects.
        SslMode ModeOf(string connectionString)
        {
            var source = new NpgsqlDataSourceBuilder(connectionString);
            provider.GetRequiredService<DataSourceSetup>().Configure(source);
            return source.ConnectionStringBuilder.SslMode;
        }
    }

    private Task EndSessionsAsync() =>
        Sql.ExecuteAsync(_administrator, "SELECT count(pg_terminate_backend(pid, 10000)) FROM pg_stat_activity WHERE usename = $1", _role);
}
