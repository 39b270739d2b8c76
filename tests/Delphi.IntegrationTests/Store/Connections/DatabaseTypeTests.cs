using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

public sealed class DatabaseTypeTests
{
    [Fact]
    public async Task A_transactional_step_knows_the_databases_own_types_although_the_engine_connected_first()
    {
        var flow = new Flow<int, string>(n => n.Then("plain", x => x).Then("read", ReadAsync, step => step.Transactional().Retry(0)));
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, "CREATE TYPE mood AS ENUM ('glad')");
        await using var engine = await Engine.StartAsync([flow], database);

        Assert.Equal("public.mood", await engine.RunAsync(flow, 0));

        static async Task<string> ReadAsync(int input, StepContext step)
        {
            await using var command = new NpgsqlCommand("SELECT 'glad'::mood", step.Connection, step.Transaction);
            await using var reader = await command.ExecuteReaderAsync();
            return reader.GetDataTypeName(0);
        }
    }
}
