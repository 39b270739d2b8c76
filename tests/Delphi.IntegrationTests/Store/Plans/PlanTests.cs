using System.Text.Json;
using System.Text.RegularExpressions;
using Delphi.Features.Search;
using Delphi.Model.Journals;
using Delphi.Monitoring.Lists;
using Delphi.Tenancy.Drains;

namespace Delphi.IntegrationTests.Store.Plans;

/// <summary>Whatever the statistics say, no statement reads more than its batch or page calls for.</summary>
[DirectConnection("Its sessions load a library at login, and must keep their plans.")]
public sealed class PlanTests(TableSeeder seeder) : IClassFixture<TableSeeder>
{
    /// <summary>A batch's runs have several rows each in a table, and a page is merged from several scans.</summary>
    private const int MostRows = 150;

    /// <summary>The statements that set out to read more, by a piece of their text, and how many rows in each loop of a scan.</summary>
    private static readonly (string Sql, int Rows)[] LargerBatches =
    [
        ("search_line", SearchIndex.MostRuns), // A search reads every run that has an error, and those that are not indexed yet.
        ("(v_at, v_id)", SearchIndex.MostRuns), // Indexing them.
        ("cardinality(tagged)", 10 * (Workload.Page + 1)), // A tag is first looked for among the newest.
        ("least(v_from, v_started)", TenantStanding.MaxCount),
        ("waiting_runs", Overviews.MaxNeedingAttention),
        ("stranded_runs(p_tenant, 10 * p_most)", 10 * TenantStanding.MaxCount), // While a worker lacks code, the work that is due is looked through.
        ("(waited, under)", Overviews.MaxInBand),
        ("AND hash = h LIMIT", RunQuery.CommonValue), // Attributes are counted, to find the rarest.
        ("of_calls AS", Journal.TrimEvery + Workload.Page), // A loop's past is deleted for many passes at once.
        ("AS holders", TableSeeder.Huge + MostRows), // All of the tenant's lines are counted, to find the longest.
        (") pair, LATERAL", 1), // A page is merged from a scan for each workflow and status.
    ];

    [Fact]
    public Task Tables_analysed_when_new_and_then_grown() => CheckAsync(before: AnalyseAsync, after: GrowAsync);

    [Fact]
    public Task Tables_analysed_when_emptied_and_then_grown() => CheckAsync(
        before: async database =>
        {
            await seeder.RemoveAsync(database, await seeder.AddOthersAsync(database, TableSeeder.Huge / 10));
            await AnalyseAsync(database);
        },
        after: GrowAsync);

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    public Task Tables_analysed_when_tiny_and_then_grown(int rows) => CheckAsync(
        before: async database =>
        {
            await seeder.AddOwnAsync(database, rows);
            await AnalyseAsync(database);
        },
        after: GrowAsync);

    [Fact]
    public Task Tables_analysed_when_huge_before_the_tenant_came() => CheckAsync(
        before: async database =>
        {
            await seeder.AddOthersAsync(database, TableSeeder.Huge);
            await AnalyseAsync(database);
        },
        after: database => seeder.AddOwnAsync(database, TableSeeder.Huge));

    [Fact]
    public Task Tables_analysed_when_huge_with_one_tenant_who_then_shrinks_among_others()
    {
        var added = "";
        return CheckAsync(
            before: async database =>
            {
                added = await seeder.AddOwnAsync(database, TableSeeder.Huge);
                await AnalyseAsync(database);
            },
            after: async database =>
            {
                await seeder.RemoveAsync(database, added);
                await seeder.AddOthersAsync(database, TableSeeder.Huge);
            });
    }

    private static bool ReadsTooMuch(Scan scan, Dictionary<string, string[]> indexes)
    {
        var batch = LargerBatches.FirstOrDefault(larger => scan.Sql.Contains(larger.Sql, StringComparison.Ordinal)).Rows;

        // Other scans touch extra pages only for dead rows, whose number depends on what else the server is doing.
        var pagesTell = scan.Index is null || scan.MaySkipEntries(indexes[scan.Index]);
        return scan.Rows > Math.Max(MostRows, batch * scan.Loops) + scan.Returned
            || (pagesTell && scan.Pages > 40 + (3 * scan.Rows) + (4 * scan.Loops));
    }

    /// <summary>Gives each index's columns. An expression stands for the column that it names.</summary>
    private static async Task<Dictionary<string, string[]>> IndexesAsync(string database) => JsonSerializer.Deserialize<Dictionary<string, string[]>>(
        (await Sql.ScalarAsync<string>(database, """
            SELECT json_object_agg(relname, ARRAY(
              SELECT substring(replace(pg_get_indexdef(indexrelid, n, true), '::text', '') FROM '(\w+)\W*$')
              FROM generate_series(1, indnkeyatts) n))::text
            FROM pg_index JOIN pg_class c ON c.oid = indexrelid
            """))!)!;

    private Task AnalyseAsync(string database) =>
        Sql.ExecuteAsync(database, $"ANALYZE {string.Join(", ", seeder.Tables.Select(table => $"delphi.{table}"))}");

    private async Task GrowAsync(string database)
    {
        await seeder.AddOthersAsync(database, TableSeeder.Huge);
        await seeder.AddOwnAsync(database, TableSeeder.Huge);
    }

    /// <param name="before">Makes the statistics. The workload then runs once, so that its sessions hold plans.</param>
    /// <param name="after">Changes the tables, before the workload runs again.</param>
    private async Task CheckAsync(Func<string, Task> before, Func<string, Task> after)
    {
        var (database, plans) = (await TestPostgres.CreateDatabaseAsync(), new PlanLog());
        Assert.SkipUnless(await Sql.ScalarAsync<string>(database, "SHOW is_superuser") == "on", "Only a superuser may load auto_explain.");
        await Sql.ExecuteAsync(database, DelphiSchema.PlatformScript + DelphiSchema.TenantScript);
        await Sql.ExecuteAsync(
            database, string.Concat(seeder.Tables.Select(table => $"ALTER TABLE delphi.{table} SET (autovacuum_enabled = false);")));
        await before(database);
        await PlanLog.TurnOnAsync(database);
        await using (var workload = await Workload.StartAsync(database, plans))
        {
            await workload.RunAsync();
            await after(database);
            await workload.RunAsync();
            await workload.RunBigAsync(2 * MostRows);
        }

        var scans = plans.Scans().Where(scan => scan.Sql.Contains("delphi.", StringComparison.Ordinal)).ToList();
        Assert.Empty(seeder.Tables.Except(scans.Select(scan => scan.Table)));
        var indexes = await IndexesAsync(database);
        var worst =
            from scan in scans
            where ReadsTooMuch(scan, indexes)
            group scan by (scan.Sql, scan.Table) into same
            let scan = same.MaxBy(each => each.Rows + each.Pages)
            select $"{scan.Rows:N0} rows and {scan.Pages:N0} pages in {scan.Loops:N0} loops of {scan.Kind} {scan.Index} {scan.Condition}\n" +
                $"    {Regex.Replace(scan.Sql, @"\s+", " ")}";
        Assert.True(!worst.Any(), string.Join('\n', worst));
    }
}
