using Delphi.FunctionsHost.Publishing;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>Databases as a release left them.</summary>
internal static class ReleasedDump
{
    private const string Shape = """
        SELECT string_agg(line, E'\n' ORDER BY line) FROM (
          SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default) FROM information_schema.columns
            WHERE table_schema = 'delphi'
          UNION ALL SELECT concat_ws(' ', pg_get_indexdef(indexrelid), indisvalid) FROM pg_index JOIN pg_class c ON c.oid = indexrelid
            WHERE relnamespace = 'delphi'::regnamespace
          UNION ALL SELECT concat_ws(' ', proname, proconfig, regexp_replace(prosrc, '--[^\n]*|\s', '', 'g')) FROM pg_proc
            WHERE pronamespace = 'delphi'::regnamespace) shape (line)
        """;

    public static async Task<string> RestoreAsync(string dump, string? database = null)
    {
        database ??= await TestPostgres.CreateDatabaseAsync();
        var script = await File.ReadAllTextAsync(Path.Join(Repository.Root, "tests/Delphi.IntegrationTests/Store/Migrations", dump));

        // A migration asks for lz4 only where the server has it, as the dump's did.
        if (!await Sql.ScalarAsync<bool>(database, "SELECT 'lz4' = ANY (enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"))
        {
            script = script.Replace("SET default_toast_compression TO 'lz4'", "", StringComparison.Ordinal);
        }

        await Sql.ExecuteAsync(database, $"BEGIN; {script} RESET ALL; COMMIT");
        return database;
    }

    /// <summary>Compares a database's columns, indexes and functions, of both tracks, with those of a new one.</summary>
    public static async Task AssertSchemaIsAsNewAsync(string database)
    {
        var fresh = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(fresh, DelphiSchema.PlatformScript + DelphiSchema.TenantScript);

        Assert.Equal((await Sql.ScalarAsync<string>(fresh, Shape))!.Split('\n'), (await Sql.ScalarAsync<string>(database, Shape))!.Split('\n'));
    }
}
