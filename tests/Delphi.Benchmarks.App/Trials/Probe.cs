using Npgsql;

namespace Delphi.Benchmarks.App.Trials;

/// <summary>Looks at a database from outside the engine.</summary>
internal sealed record Probe(string ConnectionString)
{
    public async Task<T> ScalarAsync<T>(string sql, params object[] values)
    {
        await using var connection = new NpgsqlConnection($"{ConnectionString};Command Timeout=0");
        await connection.OpenAsync();
        return await connection.ScalarAsync<T>(sql, values);
    }

    public Task<DateTime> NowAsync() => ScalarAsync<DateTime>("SELECT clock_timestamp()");

    public Task<long> CountRunsAsync() => ScalarAsync<long>("SELECT count(*) FROM delphi.runs");

    public Task<long> WalBytesAsync() => ScalarAsync<long>("SELECT (pg_current_wal_insert_lsn() - '0/0')::bigint");

    /// <summary>A session's flushes show only once it has ended, or has been idle for a while.</summary>
    public async Task<long> FlushesAsync() => await ScalarAsync<long>(
        await ScalarAsync<int>("SELECT current_setting('server_version_num')::int") < 180000
            ? "SELECT wal_sync FROM pg_stat_wal"
            : "SELECT sum(fsyncs)::bigint FROM pg_stat_io WHERE object = 'wal'");

    /// <summary>Delphi's tables with their indexes, as the load has left them.</summary>
    public Task<long> StoredBytesAsync() => ScalarAsync<long>(
        "SELECT sum(pg_total_relation_size(oid))::bigint FROM pg_class WHERE relnamespace = 'delphi'::regnamespace AND relkind = 'r'");

    public async Task UntilNoneAsync(string rows)
    {
        for (var polls = 0; await ScalarAsync<bool>($"SELECT EXISTS (SELECT FROM {rows})"); polls++)
        {
            Trial.Require(polls < 4 * 900, $"nothing is left in {rows} after 15 minutes");
            await Task.Delay(250);
        }
    }

    /// <summary>Waits until the queue is empty, checks that exactly so many runs completed since a time, and gives their rate.</summary>
    public async Task<double> CompletionRateAsync(DateTime since, int expected)
    {
        await UntilNoneAsync("delphi.queue");
        var completed = await ScalarAsync<long>("SELECT count(*) FROM delphi.runs WHERE status = 'COMPLETED' AND created_at >= $1", since);
        Trial.Require(completed == expected, $"{expected} runs completed, not {completed}");
        return expected / (await ScalarAsync<DateTime>("SELECT max(ended_at) FROM delphi.runs") - since).TotalSeconds;
    }
}

internal static class Connections
{
    public static async Task<T> ScalarAsync<T>(this NpgsqlConnection connection, string sql, params object[] values)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
        return (T)(await command.ExecuteScalarAsync())!;
    }
}
