using Delphi.Store.Runs;
using Delphi.TestSupport.Databases;
using Delphi.TestSupport.Workflows;

namespace Delphi.TestSupport.Hosts;

/// <summary>What the tests of the engine itself have in common.</summary>
internal static class EngineHelpers
{
    public static Flow<int, int> Increment() => new(n => n.Then("add", value => value + 1));

    public static Flow<int, int> Held(Gate gate) => new(n => n.Then("work", (value, step) => gate.PassAsync(value, step.CancellationToken)));

    public static void ClientOnly(DelphiOptions options) => options.ClientOnly = true;

    /// <summary>Puts every periodic look beyond a test's timeout, so that work which gets done was not found by one.</summary>
    public static void NeverPoll(DelphiOptions options) =>
        options.Worker.PollInterval = options.Worker.MaxPollInterval = options.Worker.Lease = TimeSpan.FromHours(1);

    public static void PollOften(DelphiOptions options) =>
        options.Worker.PollInterval = options.Worker.MaxPollInterval = TimeSpan.FromMilliseconds(100);

    public static Task UntilListeningAsync(this Engine engine) => engine.Logs.UntilAsync("LISTEN/NOTIFY works");

    /// <summary>Waits until its worker has looked at the queue, after which a start may claim steps for it.</summary>
    public static async Task UntilClaimingAsync(this Engine engine)
    {
        await engine.UntilListeningAsync();
        var workers = (await engine.Client.TenantAsync(default)).Workers;
        await Wait.UntilAsync(() => workers.Pairs.Any(pair => pair.Room > 0), "the worker's first round");
    }

    public static async Task<TenantStore> StoreAsync(this Engine engine) => (await engine.Client.TenantAsync(default)).Store;

    public static Task<long> CountAsync(this Engine engine, string rows) => Sql.ScalarAsync<long>(engine.Database, $"SELECT count(*) FROM {rows}");

    /// <summary>Starts a run for each number from 0, all at once.</summary>
    public static Task<RunHandle<T>[]> StartManyAsync<T>(this Engine engine, Workflow<int, T> workflow, int count) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(n => engine.StartRunAsync(workflow, n)));

    public static Task<T[]> AllResultsAsync<T>(this IEnumerable<RunHandle<T>> runs) => Task.WhenAll(runs.Select(run => run.ResultAsync()));

    public static Task SetClockAheadAsync(this Engine engine, TimeSpan time) => Sql.ExecuteAsync(
        engine.Database,
        $"""
        CREATE OR REPLACE FUNCTION delphi.now() RETURNS timestamptz LANGUAGE sql STABLE
        AS $$SELECT statement_timestamp() + interval '{(long)time.TotalSeconds} seconds'$$
        """);

    public static Task StopClockAtAsync(this Engine engine, DateTime time) => Sql.ExecuteAsync(
        engine.Database,
        $"CREATE OR REPLACE FUNCTION delphi.now() RETURNS timestamptz LANGUAGE sql STABLE AS $$SELECT timestamptz '{time:O}'$$");

    /// <summary>Makes Postgres refuse, as bad data, the new rows of a table that meet a condition.</summary>
    public static Task RefuseRowsAsync(this Engine engine, string table, string condition) =>
        Sql.ExecuteAsync(engine.Database, $"ALTER TABLE delphi.{table} ADD CONSTRAINT refused CHECK (NOT ({condition})) NOT VALID");
}
