namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>What a release stored must open, and finish, in every later one. A released dump is never made again.</summary>
public sealed class ReleasedDataTests
{
    [Fact]
    public async Task Every_run_in_the_first_versions_dump_is_read_and_finished() =>
        await FinishAsync(await ReleasedDump.RestoreAsync("version1.sql"), FirstReleaseRuns.Tenant);

    [Fact]
    public async Task Every_run_in_the_second_versions_dump_is_read_and_finished() =>
        await FinishAsync(await ReleasedDump.RestoreAsync("version2.sql"), FirstReleaseRuns.Tenant, SecondReleaseRuns.Tenant);

    [Theory]
    [InlineData("version1.sql")]
    [InlineData("version2.sql")]
    public async Task Migrating_a_dump_gives_the_schema_of_a_new_database(string dump)
    {
        var old = await ReleasedDump.RestoreAsync(dump);

        await Sql.ExecuteAsync(old, DelphiSchema.PlatformScript + DelphiSchema.TenantScript);

        await ReleasedDump.AssertSchemaIsAsNewAsync(old);
    }

    [Fact]
    public async Task The_same_runs_as_this_code_stores_them_are_finished_too()
    {
        var database = await EveryState.MakeAsync();
        if (Environment.GetEnvironmentVariable("DELPHI_TEST_DUMP_TO") is { Length: > 0 } file)
        {
            await EveryState.DumpAsync(database, file);
        }

        await FinishAsync(database, FirstReleaseRuns.Tenant, SecondReleaseRuns.Tenant);
    }

    private static async Task FinishAsync(string database, params string[] tenants)
    {
        var (first, second) = (new FirstRelease(hangs: false), new SecondRelease(hangs: false));
        Workflow[] code = [.. first.Workflows, .. second.Workflows];
        await using (var reader = await EveryState.HostAsync(code, database, EveryState.OnlyAClient))
        {
            foreach (var tenant in tenants)
            {
                var stored = (await reader.Client.ForTenant(tenant).ListRunsAsync(limit: 1000)).Items
                    .Where(run => tenant == FirstReleaseRuns.Tenant || run.Workflow.StartsWith("async_", StringComparison.Ordinal));
                Assert.Equal(Enum.GetValues<RunStatus>(), stored.Select(run => run.Status).Distinct().Order());
            }
        }

        await using var host = await EveryState.HostAsync(code, database);
        await FirstReleaseRuns.FinishAsync(host, first);
        if (tenants.Contains(SecondReleaseRuns.Tenant))
        {
            await SecondReleaseRuns.FinishAsync(host, second);
        }
    }
}
