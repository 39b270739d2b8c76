using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Store.Pool;

public sealed class DatabaseQuotaTests
{
    [Fact]
    public async Task A_tenant_whose_database_hangs_leaves_connections_for_the_others()
    {
        var flow = new Flow<int, int>(n => n.Then("add", x => x + 1));
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.AddTenants());
        var registry = engine.Services.GetRequiredService<TenantRegistry>();
        var hung = new Npgsql.NpgsqlConnectionStringBuilder(engine.Database) { Database = (await registry.AddAsync("hung")).Database };
        await registry.AddAsync("sound");
        await using var blocker = await Sql.ConnectAsync(hung.ConnectionString);
        await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.runs");

        var stuck = Task.WhenAll(Enumerable.Range(0, 100).Select(_ => engine.Client.ForTenant("hung").CountRunsAsync()));
        var result = await (await engine.Client.ForTenant("sound").Workflow(flow).StartAsync(1)).ResultAsync();

        Assert.Equal((2, false), (result, stuck.IsCompleted));
        await blocker.ScalarAsync<object>("COMMIT");
        Assert.All(await stuck, count => Assert.Equal(0, count));
    }
}
