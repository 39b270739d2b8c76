using System.Net;
using Delphi.Testing;
using Npgsql;

namespace Delphi.PackagingTests.Infra;

/// <summary>The deployment's scripts, against a server of this test's own with stand-ins for <c>az</c> and Azure's SQL function.</summary>
public sealed class FirstDeploymentTests : IDisposable
{
    private const string Identity = "delphi-a1b2";

    private const string AzureServer = """
        CREATE ROLE azure_pg_admin;
        CREATE ROLE "ops@example.com" LOGIN CREATEDB CREATEROLE PASSWORD 'a-token' IN ROLE azure_pg_admin;
        CREATE ROLE stranger LOGIN CREATEDB CREATEROLE PASSWORD 'a-token';
        CREATE FUNCTION pgaadauth_create_principal_with_oid(role text, id text, kind text, is_admin bool, mfa bool)
        RETURNS text LANGUAGE plpgsql AS $$
        BEGIN
          ASSERT kind = 'service' AND NOT is_admin AND NOT mfa;
          EXECUTE format('CREATE ROLE %I LOGIN PASSWORD %L', role, id);
          RETURN role;
        END $$
        """;

    private readonly Shell _shell = new();

    [Fact]
    public async Task The_scripts_give_the_app_a_role_that_is_enough_to_add_a_tenant_and_complete_its_run()
    {
        var bash = Shell.Tool("bash");
        Array.ForEach(["psql", "curl"], tool => Shell.Tool(tool));
        await using var postgres = await EmbeddedPostgres.StartAsync();
        await Sql.ExecuteAsync(postgres.ConnectionString, AzureServer);
        await Sql.ExecuteAsync(postgres.ConnectionString, "CREATE DATABASE delphi OWNER azure_pg_admin");
        var server = new NpgsqlConnectionStringBuilder(postgres.ConnectionString)
        {
            Database = "delphi",
            Username = Identity,
            Password = "object-id",
        };
        await StandInForAzureAsync(server.Port);

        _shell.Variables["DELPHI_POSTGRES_ADMINISTRATOR"] = "stranger";
        Assert.Contains("was not granted CREATE", await _shell.FailAsync(bash, Script("grant-database.sh")), StringComparison.Ordinal);
        await Sql.ExecuteAsync(postgres.ConnectionString, $"DROP ROLE \"{Identity}\"");

        _shell.Variables["DELPHI_POSTGRES_ADMINISTRATOR"] = "ops@example.com";
        await _shell.RunAsync(bash, Script("grant-database.sh"));
        await _shell.RunAsync(bash, Script("grant-database.sh"));
        Assert.False(await Sql.ScalarAsync<bool>(server.ConnectionString, "SELECT rolsuper OR rolcreaterole FROM pg_roles WHERE rolname = user"));

        await using var app = await FunctionsApi.StartAsync(platform: server.ConnectionString);
        _shell.Variables["DELPHI_URL"] = app.Host.Address.GetLeftPart(UriPartial.Authority);
        Assert.Contains("\"database\":\"delphi_acme", await _shell.RunAsync(bash, Script("add-tenant.sh"), "acme"), StringComparison.Ordinal);
        Assert.Equal("""{"n":4}""", (await app.UntilAsync(await app.StartRunAsync("acme", "chain3", """{"n":1}""")))["output"].GetRawText());

        _shell.Variables["DELPHI_VAULT"] = "another-vault";
        Assert.Contains("401", await _shell.FailAsync(bash, Script("add-tenant.sh"), "globex"), StringComparison.Ordinal);
        (await app.GetAsync("tenants/globex")).Is(HttpStatusCode.NotFound);
    }

    [Theory]
    [InlineData("grant-database.sh", "DELPHI_POSTGRES_HOST: is an output of the deployment")]
    [InlineData("add-tenant.sh", "Usage: add-tenant.sh TENANT")]
    public async Task A_script_names_what_it_lacks(string script, string says)
    {
        _shell.Variables["DELPHI_POSTGRES_HOST"] = "";

        Assert.Contains(says, await _shell.FailAsync(Shell.Tool("bash"), Script(script)), StringComparison.Ordinal);
    }

    public void Dispose() => _shell.Dispose();

    private static string Script(string name) => Path.Join(Templates.Infra, "scripts", name);

    private async Task StandInForAzureAsync(int port)
    {
        await _shell.RunAsync("chmod", "+x", _shell.Write("az", $"""
            #!/bin/sh
            case "$*" in
              "account get-access-token --resource-type oss-rdbms "*) echo a-token ;;
              "keyvault secret show --vault-name the-vault --name admin-key "*) echo {ApiHost.AdminKey} ;;
              *) echo something-else ;;
            esac
            """));
        Dictionary<string, string> variables = new()
        {
            ["PATH"] = _shell.Folder + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH"),
            ["no_proxy"] = "*",
            ["PGPORT"] = $"{port}",
            ["PGSSLMODE"] = "disable",
            ["PGSSLROOTCERT"] = "none",
            ["DELPHI_POSTGRES_HOST"] = "127.0.0.1",
            ["DELPHI_IDENTITY_NAME"] = Identity,
            ["DELPHI_IDENTITY_ID"] = "object-id",
            ["DELPHI_VAULT"] = "the-vault",
            ["DELPHI_ADMIN_KEY_NAME"] = "admin-key",
        };
        foreach (var (name, value) in variables)
        {
            _shell.Variables[name] = value;
        }
    }
}
