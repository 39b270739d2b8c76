using System.Diagnostics;
using System.Security.Cryptography;

namespace Delphi.Benchmarks.App;

/// <summary>Each runs three steps, with committed starts, and gives its figures by name.</summary>
internal static class Workloads
{
    private const int ManyTenants = 500;

    public static Dictionary<string, Func<Trial, Task<Dictionary<string, double>>>> All { get; } = new()
    {
        ["one-tenant"] = trial => RateAsync(trial, 20_000, (client, n) => StartAsync(client, new(n))),
        ["many-tenants"] = trial => ManyTenantsAsync(trial, 20_000),
        ["dispatched-tenants"] = trial => ManyTenantsAsync(trial with { DispatchesOverHttp = true }, 10_000),
        ["awaited"] = trial => RateAsync(trial, 10_000, StartAndAwaitAsync),
        ["transactional"] = TransactionalAsync,
        ["keyed"] = trial => RateAsync(trial, 20_000, (client, n) => StartAsync(client, new(n), key: $"order-{n}")),
        ["8-kb"] = trial => RateAsync(trial, 5000, (client, n) => StartAsync(client, new(n, RandomText(8192)))),
        ["starts"] = StartsAsync,
        ["lone-run"] = LoneRunAsync,
        ["quiet-tenant"] = QuietTenantAsync,
        ["cold-databases"] = ColdDatabases.RunAsync,
        ["compacted"] = CompactedAsync,
        ["bare-transactional"] = BareSql.TransactionalAsync,
        ["bare-8-kb"] = BareSql.LargePayloadsAsync,
    };

    // Random, so that compression gains nothing that it would not on ids and tokens.
    public static string RandomText(int length) => Convert.ToHexString(RandomNumberGenerator.GetBytes(length / 2));

    private static Task<RunHandle<Counter>> StartAsync(DelphiClient client, Counter input, string? key = null) =>
        client.Workflow<Chain>().StartAsync(input, key is null ? Trial.Committed : Trial.Committed with { IdempotencyKey = key });

    private static async Task<RunHandle<Counter>> StartAndAwaitAsync(DelphiClient client, int n)
    {
        var run = await StartAsync(client, new(n));
        Trial.Require((await run.GetResultAsync()).N == n + 3, "the output is right");
        return run;
    }

    private static Task<Dictionary<string, double>> ManyTenantsAsync(Trial trial, int count) =>
        RateAsync(trial, count, (client, n) => StartAsync(client.ForTenant($"t{n % ManyTenants}"), new(n)), ManyTenants);

    /// <summary>What the rows of ended runs take at the least: with no dead row, and no free space on their pages.</summary>
    private static async Task<Dictionary<string, double>> CompactedAsync(Trial trial)
    {
        var runs = (await All["one-tenant"](trial))["runs"];
        await trial.Probe.ScalarAsync<object?>("ALTER TABLE delphi.runs SET (fillfactor = 100)");
        await trial.Probe.ScalarAsync<object?>("VACUUM FULL delphi.runs, delphi.queue, delphi.payloads, delphi.history");
        return new() { ["stored bytes/run"] = await trial.Probe.StoredBytesAsync() / runs };
    }

    private static async Task<Dictionary<string, double>> TransactionalAsync(Trial trial)
    {
        await trial.Probe.ScalarAsync<object?>($"CREATE TABLE {TransactionalChain.Table} (n bigint PRIMARY KEY)");
        var figures = await RateAsync(
            trial, 10_000, (client, n) => client.Workflow<TransactionalChain>().StartAsync(new Counter(n), Trial.Committed));
        var entries = await trial.Probe.ScalarAsync<long>($"SELECT count(*) FROM {TransactionalChain.Table}");
        Trial.Require(entries == await trial.Probe.CountRunsAsync(), "each run inserted one row");
        return figures;
    }

    /// <summary>From the first start to the last completion, after one run for each tenant. Every hundredth output is checked.</summary>
    private static async Task<Dictionary<string, double>> RateAsync(
        Trial trial, int count, Func<DelphiClient, int, Task<RunHandle<Counter>>> start, int tenants = 0)
    {
        var (probe, first) = (trial.Probe, Math.Max(tenants, 1));
        var flushes = await probe.FlushesAsync();
        Dictionary<string, double> figures = [];
        await using (var host = await trial.StartAsync(tenants))
        {
            await Trial.CallAsync(first, async n => await (await start(host.Client, count + n)).GetResultAsync());
            var (stored, wal, began) = (await probe.StoredBytesAsync(), await probe.WalBytesAsync(), await probe.NowAsync());
            var sample = new RunHandle<Counter>[(count + 99) / 100];
            await Trial.CallAsync(count, async n =>
            {
                var run = await start(host.Client, n);
                if (n % 100 == 0)
                {
                    sample[n / 100] = run;
                }
            });

            figures["runs/s"] = await probe.CompletionRateAsync(began, count);
            figures["WAL bytes/run"] = (await probe.WalBytesAsync() - wal) / (double)count;
            figures["stored bytes/run"] = (await probe.StoredBytesAsync() - stored) / (double)count;
            if (tenants > 0)
            {
                figures["peak MB so far"] = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
            }

            await Trial.CallAsync(sample.Length, async n =>
                Trial.Require((await sample[n].GetResultAsync()).N == (n * 100) + 3, "the output is right"));
        }

        return await WithFlushesAsync(figures, probe, flushes);
    }

    private static async Task<Dictionary<string, double>> StartsAsync(Trial trial)
    {
        const int Count = 60_000;
        await using var host = await trial.StartAsync(configure: delphi => delphi.ClientOnly());
        var chain = host.Client.Workflow<Chain>();
        await chain.StartAsync(new Counter(0));

        var clock = Stopwatch.StartNew();
        await Trial.CallAsync(Count, n => chain.StartAsync(new Counter(n), Trial.Committed));
        var seconds = clock.Elapsed.TotalSeconds;
        Trial.Require(await trial.Probe.CountRunsAsync() == Count + 1, "every start is in the database");
        return new() { ["starts/s"] = Count / seconds };
    }

    private static async Task<Dictionary<string, double>> LoneRunAsync(Trial trial)
    {
        var flushes = await trial.Probe.FlushesAsync();
        Dictionary<string, double> figures = [];
        await using (var host = await trial.StartAsync())
        {
            figures["ms"] = await TimeLoneRunsAsync(host.Client, 200);
        }

        return await WithFlushesAsync(figures, trial.Probe, flushes);
    }

    private static async Task<Dictionary<string, double>> QuietTenantAsync(Trial trial)
    {
        await using var host = await trial.StartAsync(tenants: 2);
        var (quiet, busy) = (host.Client.ForTenant("t0"), host.Client.ForTenant("t1"));
        var idle = await TimeLoneRunsAsync(quiet, 100);

        await busy.Workflow<Chain>().StartAsync(new Counter(0));
        var batches = Enumerable.Range(0, 50_000).Chunk(2000);
        await Task.WhenAll(batches.Select(batch => busy.Workflow<Chain>().StartManyAsync(batch.Select(n => new Counter(n)))));
        var beside = await TimeLoneRunsAsync(quiet, 40);
        Trial.Require(await busy.CountRunsAsync(new() { Statuses = [RunStatus.Running] }) > 0, "the backlog outlasted the timing");
        return new() { ["ms idle"] = idle, ["ms beside the backlog"] = beside };
    }

    /// <summary>The median time from a start until the third step runs, with a pause between runs.</summary>
    private static async Task<double> TimeLoneRunsAsync(DelphiClient client, int count)
    {
        var chain = client.Workflow<TimedChain>();
        List<double> times = [];
        for (var n = 0; n < count; n++)
        {
            await Task.Delay(10);
            var began = Stopwatch.GetTimestamp();
            var run = await chain.StartAsync(new Counter(n), Trial.Committed);
            Trial.Require((await run.GetResultAsync()).N == n + 3, "the output is right");
            times.Add(Stopwatch.GetElapsedTime(began, chain.Workflow.ThirdRanAt).TotalMilliseconds);
        }

        return times.Order().ElementAt(count / 2);
    }

    // The engine's sessions report as they end, a moment after its host has closed them.
    private static async Task<Dictionary<string, double>> WithFlushesAsync(Dictionary<string, double> figures, Probe probe, long before)
    {
        await probe.UntilNoneAsync("pg_stat_activity WHERE application_name = 'delphi' AND datname = current_database()");
        figures["runs"] = await probe.CountRunsAsync();
        figures["flushes/run"] = (await probe.FlushesAsync() - before) / figures["runs"];
        return figures;
    }
}
