using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

public sealed class ConnectingTests
{
    [Fact]
    public async Task A_host_runs_on_a_URL()
    {
        var flow = EngineHelpers.Increment();
        var given = new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync());
        var url = $"postgres://{Escape(given.Username)}:{Escape(given.Password)}@{Escape(given.Host)}:{given.Port}/{given.Database}";
        await using var engine = await Engine.StartAsync([flow], url);

        Assert.Equal(2, await engine.RunAsync(flow, 1));

        static string Escape(string? part) => Uri.EscapeDataString(part ?? "");
    }

    [Fact]
    public async Task A_database_that_does_not_exist_is_named_to_callers_and_in_the_log()
    {
        var flow = EngineHelpers.Increment();
        var missing = new NpgsqlConnectionStringBuilder(await TestPostgres.ServerAsync()) { Database = "never_made" };
        await using var engine = await Engine.StartAsync([flow], missing.ToString());

        Assert.Contains("never_made", (await Assert.ThrowsAnyAsync<Exception>(() => engine.StartRunAsync(flow, 1))).Message);
        await engine.Logs.UntilAsync("never_made");
    }
}
