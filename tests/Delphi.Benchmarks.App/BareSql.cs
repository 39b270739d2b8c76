using System.Diagnostics;
using Npgsql;

namespace Delphi.Benchmarks.App;

/// <summary>The least that Postgres must do for a workload, with no engine. No engine's rate can be higher.</summary>
internal static class BareSql
{
    /// <summary>A transactional step alone: its insert, and then one row each of state, queue, history and output, and the commit.</summary>
    public static async Task<Dictionary<string, double>> TransactionalAsync(Trial trial)
    {
        const int Count = 10_000;
        const string Completion = """
            UPDATE runs SET state = repeat('y', 200) WHERE id = @n;
            UPDATE queue SET lease = lease + 1 WHERE id = @n;
            INSERT INTO history VALUES (@n, repeat('y', 100));
            INSERT INTO outputs VALUES (@n, '{"n":1}');
            COMMIT
            """;
        await trial.Probe.ScalarAsync<object?>($"""
            CREATE TABLE entries (n integer PRIMARY KEY);
            CREATE TABLE runs (id integer PRIMARY KEY, state text) WITH (fillfactor = 50);
            CREATE TABLE queue (id integer PRIMARY KEY, lease bigint) WITH (fillfactor = 50);
            CREATE TABLE history (id integer PRIMARY KEY, entries text);
            CREATE TABLE outputs (id integer PRIMARY KEY, value text);
            INSERT INTO runs SELECT n, repeat('x', 200) FROM generate_series(0, {Count}) n;
            INSERT INTO queue SELECT n, 0 FROM generate_series(0, {Count}) n
            """);
        var perSecond = await RateAsync(trial, Count, connections: 15, async (connection, n) =>
        {
            await using var transaction = await connection.BeginTransactionAsync();
            await connection.ScalarAsync<object?>("INSERT INTO entries VALUES ($1)", n);
            await using var completion = new NpgsqlCommand(Completion, connection) { Parameters = { new("n", n) } };
            await completion.ExecuteNonQueryAsync();
        });
        Trial.Require(await trial.Probe.ScalarAsync<long>("SELECT count(*) FROM outputs") == Count, "each transaction committed");
        return new() { ["runs/s"] = perSecond };
    }

    /// <summary>A run's four payloads of 8 KB alone, a hundred to a transaction.</summary>
    public static async Task<Dictionary<string, double>> LargePayloadsAsync(Trial trial)
    {
        const int Batches = 200, RunsInBatch = 25;
        var values = Enumerable.Range(0, RunsInBatch * 4).Select(_ => Workloads.RandomText(8192)).ToArray();
        await trial.Probe.ScalarAsync<object?>("CREATE TABLE payloads (id serial PRIMARY KEY, value text COMPRESSION lz4)");
        var perSecond = await RateAsync(trial, Batches, connections: 4, (connection, _) =>
            connection.ScalarAsync<object?>("INSERT INTO payloads (value) SELECT unnest($1)", [values]));
        Trial.Require(await trial.Probe.ScalarAsync<long>("SELECT count(*) FROM payloads") == Batches * values.Length, "each payload is stored");
        return new() { ["runs/s"] = perSecond * RunsInBatch };
    }

    /// <summary>Connects to each database, and writes the rows of one run in its four transactions.</summary>
    public static async Task<double> ColdDatabasesAsync(Trial trial, string prefix, int databases)
    {
        const string Start = """
            INSERT INTO delphi.runs VALUES (@id, 0, now(), NULL, 'bare', 'bare', 'RUNNING', '{}', '{}');
            INSERT INTO delphi.queue VALUES (@id, now(), 0, 1, 0, 0, false, NULL, 'bare');
            """;
        const string Step = """
            UPDATE delphi.runs SET state = '[]' WHERE id = @id;
            INSERT INTO delphi.payloads VALUES (@id, 0, @n, 0, 'bare', '{}');
            """;
        string[] transactions =
        [
            Start,
            .. Enumerable.Repeat($"{Step}UPDATE delphi.queue SET lease = @n WHERE run_id = @id;", 2),
            $"{Step}DELETE FROM delphi.queue WHERE run_id = @id;",
        ];
        var clock = Stopwatch.StartNew();
        await Parallel.ForAsync(0, databases, new ParallelOptions { MaxDegreeOfParallelism = 16 }, async (database, cancellation) =>
        {
            var builder = new NpgsqlDataSourceBuilder($"{trial.Database};Database={prefix}_{database};Pooling=false");
            await using var source = builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build();
            await using var connection = await source.OpenConnectionAsync(cancellation);
            var id = Guid.NewGuid();
            foreach (var (n, sql) in transactions.Index())
            {
                await using var command = new NpgsqlCommand($"{sql}INSERT INTO delphi.history VALUES (@id, now(), 0, @n, 'bare', '[]')", connection);
                command.Parameters.AddRange(new NpgsqlParameter[] { new("id", id), new("n", value: n) });
                await command.ExecuteNonQueryAsync(cancellation);
            }
        });
        return databases / clock.Elapsed.TotalSeconds;
    }

    private static async Task<double> RateAsync(Trial trial, int count, int connections, Func<NpgsqlConnection, int, Task> call)
    {
        await using var source = NpgsqlDataSource.Create($"{trial.Database};Maximum Pool Size={connections};No Reset On Close=true");
        var clock = Stopwatch.StartNew();
        await Trial.CallAsync(count, async n =>
        {
            await using var connection = await source.OpenConnectionAsync();
            await call(connection, n);
        });
        return count / clock.Elapsed.TotalSeconds;
    }
}
