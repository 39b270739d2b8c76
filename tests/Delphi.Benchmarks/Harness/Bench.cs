using Delphi.Benchmarks.Workloads;
using Delphi.Store.Connections;
using Delphi.Testing;
using Npgsql;

namespace Delphi.Benchmarks.Harness;

/// <summary>The one Postgres server that a run's workloads share: <c>DELPHI_TEST_POSTGRES</c>, or an embedded one with default settings.</summary>
internal sealed class Bench(Db server, EmbeddedPostgres? embedded) : IAsyncDisposable
{
    private readonly string _prefix = $"delphi_bench_{Guid.NewGuid().ToString()[..8]}_";
    private int _databases;

    public Db Server => server;

    /// <summary>What DBOS did in this run, if it has been measured.</summary>
    public Figures? Dbos { get; set; }

    public static async Task<Bench> StartAsync()
    {
        var named = Environment.GetEnvironmentVariable("DELPHI_TEST_POSTGRES");
        var embedded = string.IsNullOrWhiteSpace(named) ? await EmbeddedPostgres.StartAsync(new() { Progress = Console.Error.WriteLine }) : null;
        var bench = new Bench(new(embedded?.ConnectionString ?? ConnectionStrings.Parse(named!).ConnectionString), embedded);
        Console.WriteLine(await bench.Server.ScalarAsync<string>("""
            SELECT 'Postgres ' || current_setting('server_version') || ': ' || string_agg(name || ' ' || current_setting(name), ', ')
            FROM unnest('{fsync,synchronous_commit,autovacuum,shared_buffers,max_wal_size,max_connections}'::text[]) name
            """) + $"; {Environment.ProcessorCount} cores");
        if (await bench.Server.ScalarAsync<string>("SHOW fsync") != "on")
        {
            await Console.Error.WriteLineAsync("This server has fsync off, so these figures say nothing about durable work.");
        }

        return bench;
    }

    public static string Format(double value) => value.ToString(value < 100 ? "N2" : "N0", null);

    public static double Report(string what, double value, string unit)
    {
        Console.WriteLine($"{what,-72}{Format(value),12} {unit}");
        return value;
    }

    public static double Median(IEnumerable<double> values) => values.Order().ToList() is var sorted ? sorted[sorted.Count / 2] : 0;

    /// <summary>Repeats a workload until the compiler has optimised it, which on two cores takes half a minute and a fifth of the machine.</summary>
    public static async Task WarmUpAsync(Func<Task> go)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < TimeSpan.FromSeconds(30);)
        {
            await go();
        }
    }

    public static async Task<T> MedianOfThreeAsync<T>(Func<Task<T>> go) => new[] { await go(), await go(), await go() }.Order().ElementAt(1);

    public async Task<Db> NewDatabaseAsync(Db? copyOf = null)
    {
        var name = $"{_prefix}{++_databases}";
        var template = copyOf is null ? "template0" : new NpgsqlConnectionStringBuilder(copyOf.ConnectionString).Database;
        await server.ExecuteAsync($"CREATE DATABASE {name} TEMPLATE {template}");
        return new(new NpgsqlConnectionStringBuilder(server.ConnectionString) { Database = name }.ConnectionString);
    }

    /// <summary>Drops what has been made so far, so that vacuuming it takes nothing from the next workload.</summary>
    public async Task DropDatabasesAsync()
    {
        var names = await server.ScalarAsync<string[]>("SELECT ARRAY(SELECT datname::text FROM pg_database WHERE starts_with(datname, $1))", _prefix);
        await Parallel.ForEachAsync(
            names,
            new ParallelOptions { MaxDegreeOfParallelism = 16 },
            async (name, _) => await server.ExecuteAsync($"DROP DATABASE {name} WITH (FORCE)"));
    }

    public async ValueTask DisposeAsync() => await (embedded?.DisposeAsync().AsTask() ?? DropDatabasesAsync());
}
