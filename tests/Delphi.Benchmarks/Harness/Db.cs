using Delphi.Client;
using Npgsql;

namespace Delphi.Benchmarks.Harness;

/// <summary>A database, seen from outside the engine.</summary>
internal sealed record Db(string ConnectionString)
{
    public string Url => new NpgsqlConnectionStringBuilder(ConnectionString) is var s
        ? $"postgres://{Uri.EscapeDataString(s.Username ?? "")}:{Uri.EscapeDataString(s.Password ?? "")}@{s.Host}:{s.Port}/{s.Database}"
        : "";

    public async Task<NpgsqlConnection> ConnectAsync()
    {
        var connection = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(ConnectionString) { Pooling = false, CommandTimeout = 0 }.ToString());
        await connection.OpenAsync();
        return connection;
    }

    public Task ExecuteAsync(string sql, params object[] values) => ScalarAsync<object?>(sql, values);

    public async Task<T> ScalarAsync<T>(string sql, params object[] values)
    {
        await using var connection = await ConnectAsync();
        return await connection.ScalarAsync<T>(sql, values);
    }

    public Task<DateTime> NowAsync() => ScalarAsync<DateTime>("SELECT clock_timestamp()");

    /// <summary>Waits until the queue holds no ready step and no lease. The engine's own probe is used, as it costs the least.</summary>
    public async Task UntilDrainedAsync()
    {
        const string Sql = """
            SELECT EXISTS (SELECT FROM delphi.due_times(ARRAY[$1, $1], '{5, 0}', '{-infinity, -infinity}', '{}', false) WHERE due IS NOT NULL)
            """;
        await using var connection = await ConnectAsync();
        for (var began = Stopwatch.StartNew(); await connection.ScalarAsync<bool>(Sql, Tenant.DefaultId);)
        {
            Trial.Require(began.Elapsed < TimeSpan.FromMinutes(15), "the queue drains within 15 minutes");
            await Task.Delay(100);
        }
    }

    /// <summary>Checks that exactly so many runs of <c>chain3</c> completed since a time, each with the right output, and gives their rate.</summary>
    public async Task<double> ChainRateAsync(DateTime since, long expected, short resultNode = 2)
    {
        var right = await ScalarAsync<long>(
            """
            SELECT count(*) FROM delphi.runs r JOIN delphi.payloads p ON p.run_id = r.id AND p.node = $2 AND p.kind = 0
            WHERE r.status = 'COMPLETED' AND r.ended_at >= $1 AND (p.value::json ->> 'n')::bigint = (r.input::json ->> 'n')::bigint + 3
            """,
            since,
            resultNode);
        Trial.Require(right == expected, $"{expected} runs completed with the right output, not {right}");
        return expected / (await ScalarAsync<DateTime>("SELECT max(ended_at) FROM delphi.runs") - since).TotalSeconds;
    }

    public Task<long> CountRunsAsync() => ScalarAsync<long>("SELECT count(*) FROM delphi.runs");
}
