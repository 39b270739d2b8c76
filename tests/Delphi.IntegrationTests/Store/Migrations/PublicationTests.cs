namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>Postgres refuses to update or delete the rows of a published table that has no replica identity.</summary>
public sealed class PublicationTests
{
    [Fact]
    public async Task Every_table_of_both_tracks_has_a_replica_identity()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, DelphiSchema.PlatformScript + DelphiSchema.TenantScript);

        var without = await Sql.ScalarAsync<string[]>(database, """
            SELECT ARRAY(
              SELECT relname::text FROM pg_class WHERE relnamespace = 'delphi'::regnamespace AND relkind = 'r'
                AND relreplident <> 'f' AND pg_get_replica_identity_index(oid) IS NULL)
            """);

        Assert.Empty(without!);
    }

    [Fact]
    public async Task A_rate_limited_action_completes_in_a_database_whose_tables_are_all_published()
    {
        var flow = new Flow<int, int>(n => n.Then("pay", (value, step) => step.CallAsync("bank", "charge", _ => Task.FromResult(value + 1))));
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, "CREATE PUBLICATION everything FOR ALL TABLES");
        await using var engine = await Engine.StartAsync(
            [flow], database, options => options.RateLimits["bank"] = new() { Calls = 1, Per = TimeSpan.FromMilliseconds(50) });
        var results = await (await engine.StartManyAsync(flow, 3)).AllResultsAsync();

        Assert.Equal([1, 2, 3], results);
    }
}
