using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>The parts of <see cref="Methods"/> that need a process which has compiled and cached nothing.</summary>
internal static class NewProcess
{
    public const string Flag = "--in-new-process";

    public static async Task<double[]> StartAsync(string program, params string[] part) =>
        Array.ConvertAll((await Programs.RunAsync(program, ".", [Flag, .. part])).Trim().Split('\n')[^1].Split(' '), double.Parse);

    public static async Task<string> RunAsync(string[] part) =>
        string.Join(' ', await (part[0] == "resume" ? ResumeAsync(new(part[1]), Guid.Parse(part[2])) : SleepAsync(new(part[1]))));

    private static async Task<double[]> ResumeAsync(Db database, Guid id)
    {
        await using var app = await WebApp.StartAsync(database, delphi => delphi.AddWorkflow<CountAndWait>());
        var (run, clock) = (app.Client.Workflow<CountAndWait>().GetRun(id), Stopwatch.StartNew());
        await run.SignalAsync(CountAndWait.GoOn, true);
        var (result, time) = (await run.GetResultAsync(), clock.Elapsed);
        Trial.Require(result == (await run.GetAsync()).Input.GetInt32() + 1, "the run went on from where it was");
        return [time.TotalMilliseconds];
    }

    // Runs of a graph come first, so that the code and the buffers that any load needs are not counted.
    private static async Task<double[]> SleepAsync(Db database)
    {
        await using var app = await WebApp.StartAsync(database, delphi => delphi.AddWorkflow<Sleeper>());
        await Trial.CallAsync(20_000, n => app.Chain.StartAsync(new Counter(n)));
        await database.UntilDrainedAsync();
        var (before, sleeper) = (Memory(), app.Client.Workflow<Sleeper>());
        await Trial.CallAsync(100_000, n => sleeper.StartAsync(n));
        await database.UntilDrainedAsync();
        var asleep = await database.ScalarAsync<bool>("SELECT count(*) = 100000 AND bool_and(lane = 1 AND lease = 0) FROM delphi.queue");
        Trial.Require(asleep, "100,000 runs sleep, and none holds a lease");
        return [.. Memory().Zip(before, (after, earlier) => after - earlier)];

        static double[] Memory() => [GC.GetTotalMemory(forceFullCollection: true) / 1e6, Environment.WorkingSet / 1e6];
    }
}
