using System.Diagnostics;
using Delphi.Testing;
using Npgsql;

namespace Delphi.IntegrationTests.Testing;

public sealed class EmbeddedPostgresTests
{
    [Fact]
    public async Task A_server_needs_its_password_survives_a_crash_and_leaves_nothing_behind()
    {
        await using var server = await EmbeddedPostgres.StartAsync(new() { Settings = { ["delphi.note"] = @"it's a \ b" } });
        var address = server.ConnectionString;
        Assert.Equal(@"it's a \ b", await Sql.ScalarAsync<object>(address, "SHOW delphi.note"));
        var refusal = await Assert.ThrowsAsync<PostgresException>(() => Sql.ScalarAsync<object>(address + ";Password=wrong", "SELECT 1"));
        Assert.Equal(PostgresErrorCodes.InvalidPassword, refusal.SqlState);

        await Sql.ExecuteAsync(address, "CREATE TABLE kept AS SELECT 1; CREATE UNLOGGED TABLE lost AS SELECT 1");
        await server.StopAsync(crash: true);
        await Assert.ThrowsAsync<NpgsqlException>(() => Sql.ScalarAsync<object>(address, "SELECT 1"));
        await server.RestartAsync();
        Assert.Equal(1, await Sql.ScalarAsync<object>(address, "TABLE kept"));

        // Only crash recovery empties an unlogged table.
        Assert.Null(await Sql.ScalarAsync<object>(address, "TABLE lost"));

        var data = (string)(await Sql.ScalarAsync<object>(address, "SHOW data_directory"))!;
        var pid = (int)(await Sql.ScalarAsync<object>(address, @"SELECT split_part(pg_read_file('postmaster.pid'), E'\n', 1)::int"))!;
        await server.DisposeAsync();
        Assert.False(Directory.Exists(Path.GetDirectoryName(data)));
        Assert.Throws<ArgumentException>(() => Process.GetProcessById(pid));
    }

    [Fact]
    public async Task A_given_directory_is_reused_by_one_server_at_a_time_even_with_a_stale_pid_file()
    {
        // Its mode is 0700, which under root shuts the server's user out.
        var directory = Directory.CreateTempSubdirectory("delphi test ");
        var options = new EmbeddedPostgresOptions { DataDirectory = directory.FullName };
        try
        {
            await using (var first = await EmbeddedPostgres.StartAsync(options))
            {
                await Sql.ExecuteAsync(first.ConnectionString, "CREATE TABLE kept AS SELECT 7");
                Assert.Contains("in use", await FailureAsync(options));
                await first.StopAsync(crash: true);
            }

            File.WriteAllText(Path.Combine(directory.FullName, "postgres", "data", "postmaster.pid"), $"{Environment.ProcessId}\n");
            int major;
            await using (var second = await EmbeddedPostgres.StartAsync(options))
            {
                await using var connection = await Sql.ConnectAsync(second.ConnectionString);
                Assert.Equal(7, await connection.ScalarAsync<object>("TABLE kept"));
                major = connection.PostgreSqlVersion.Major;
            }

            Assert.Contains("no_such", await FailureAsync(new() { DataDirectory = directory.FullName, Settings = { ["no_such"] = "1" } }));
            options.Version = major == 14 ? 15 : 14;
            Assert.Contains($"made by Postgres {major}", await FailureAsync(options));
        }
        finally
        {
            directory.Delete(recursive: true);
        }
    }

    [Fact]
    public async Task Downloaded_binaries_run()
    {
        await using var server = await EmbeddedPostgres.StartAsync(new() { Version = 17, AlwaysDownload = true });
        Assert.StartsWith("17.10", (string?)await Sql.ScalarAsync<object>(server.ConnectionString, "SHOW server_version"));
    }

    [Fact]
    public async Task Bad_options_are_refused()
    {
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => EmbeddedPostgres.StartAsync(new() { Version = 13 }));
        await Assert.ThrowsAsync<ArgumentException>(() => EmbeddedPostgres.StartAsync(new() { Settings = { ["port"] = "5432" } }));
    }

    private static async Task<string> FailureAsync(EmbeddedPostgresOptions options) =>
        (await Assert.ThrowsAsync<InvalidOperationException>(() => EmbeddedPostgres.StartAsync(options))).Message;
}
