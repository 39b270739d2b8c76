using System.Net;
using Delphi.Samples;

namespace Delphi.IntegrationTests.Client.Starts;

public sealed class DurabilityTests
{
    // Notes how each run was written, as the server saw it.
    private const string Spy = """
        CREATE TABLE seen (id uuid, flush text, statement text);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
          BEGIN INSERT INTO seen VALUES (NEW.id, current_setting('synchronous_commit'), current_query()); RETURN NULL; END $$;
        CREATE TRIGGER note AFTER INSERT ON delphi.runs FOR EACH ROW EXECUTE FUNCTION note()
        """;

    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1));

    [Theory]
    [InlineData("off", null, null, "off")]
    [InlineData("on", null, null, "on")]
    [InlineData("off", Durability.Committed, null, "on")]
    [InlineData("remote_apply", Durability.Committed, null, "remote_apply")]
    [InlineData("on", Durability.Buffered, null, "off")]
    [InlineData("off", Durability.Buffered, "key", "on")]
    public async Task A_start_waits_for_the_disk_as_its_durability_says(string serverDefault, Durability? durability, string? key, string expected)
    {
        await using var engine = await SpyingEngineAsync(serverDefault, _flow);

        var run = await engine.StartRunAsync(_flow, 1, new() { Durability = durability, IdempotencyKey = key });
        await run.GetAsync();

        Assert.Equal(expected, await Sql.ScalarAsync<string>(engine.Database, "SELECT flush FROM seen WHERE id = $1", run.Id));
        var statement = await Sql.ScalarAsync<string>(engine.Database, "SELECT statement FROM seen WHERE id = $1", run.Id);
        Assert.Equal(durability == Durability.Buffered && key is null, statement!.Contains("FORMAT BINARY", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_workflow_that_declares_committed_starts_gets_them_in_code_too()
    {
        var chain = new Chain3();
        await using var engine = await SpyingEngineAsync("off", chain);

        await engine.StartRunAsync(chain, new Counter(1));

        Assert.Equal("on", await Sql.ScalarAsync<string>(engine.Database, "SELECT flush FROM seen"));
    }

    [Fact]
    public async Task A_buffered_start_with_a_key_gets_the_true_runs_id()
    {
        await using var engine = await Engine.StartAsync(_flow);
        var options = new StartOptions { Durability = Durability.Buffered, IdempotencyKey = "once" };

        var runs = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => engine.StartRunAsync(_flow, 1, options)));

        Assert.Equal(
            await Sql.ScalarAsync<Guid>(engine.Database, "SELECT id FROM delphi.runs"), Assert.Single(runs.Select(run => run.Id).Distinct()));
    }

    [Fact]
    public async Task Over_HTTP_a_start_is_as_durable_as_its_workflow_declares_or_more()
    {
        await using var api = await KestrelApi.StartAsync();
        var database = await api.AddTenantAsync("acme");
        await Sql.ExecuteAsync(database, Spy);

        Assert.Equal("off", await FlushOfAsync("echo/runs"));
        Assert.Equal("on", await FlushOfAsync("echo/runs?durability=committed"));
        Assert.Equal("on", await FlushOfAsync("chain3/runs"));
        (await api.PostAsync("tenants/acme/workflows/chain3/runs?durability=buffered", """{"n":1}"""))
            .IsProblem(HttpStatusCode.BadRequest, "Committed");

        async Task<string?> FlushOfAsync(string path)
        {
            var started = (await api.PostAsync($"tenants/acme/workflows/{path}", """{"n":1}""")).Is(HttpStatusCode.Accepted);
            await api.UntilAsync(started.Location);
            return await Sql.ScalarAsync<string>(database, "SELECT flush FROM seen WHERE id = $1", started["runId"].GetGuid());
        }
    }

    private static async Task<Engine> SpyingEngineAsync(string serverDefault, Workflow workflow)
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, $"ALTER DATABASE {TenantHost.NameOf(database)} SET synchronous_commit = {serverDefault}");
        await Sql.ExecuteAsync(database, DelphiSchema.TenantScript + Spy);
        return await Engine.StartAsync([workflow], database, EngineHelpers.ClientOnly);
    }
}
