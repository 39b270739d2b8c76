using System.Globalization;
using System.Text.Json;
using Delphi.Benchmarks.Dbos;
using Delphi.Benchmarks.Flex;
using Delphi.Benchmarks.Harness;
using Delphi.Benchmarks.Releases;
using Delphi.Benchmarks.Workloads;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is [NewProcess.Flag, .. var part])
{
    Console.WriteLine(await NewProcess.RunAsync(part));
    return 0;
}

Dictionary<string, Func<Bench, Task>> workloads = new()
{
    ["dbos"] = Comparison.RunAsync,
    ["chain"] = Headline.ReportChainAsync,
    ["starts"] = Headline.ReportStartsAsync,
    ["latency"] = Headline.ReportLatencyAsync,
    ["vacuumed"] = Vacuumed.RunAsync,
    ["http"] = HttpStarts.RunAsync,
    ["dispatch"] = Draining.RunAsync,
    ["shapes"] = Shapes.RunAsync,
    ["limits"] = Limits.RunAsync,
    ["method-chain"] = Methods.ChainAsync,
    ["method-long"] = Methods.LongRunAsync,
    ["method-sleeping"] = Methods.SleepingAsync,
    ["method-loop"] = Methods.LoopAsync,
    ["redis"] = RedisStarts.RunAsync,
    ["scale"] = Scale.RunAsync,
    ["operating"] = Operating.RunAsync,
    ["tenants"] = ManyTenants.RunAsync,
    ["idle-tenants"] = IdleTenants.RunAsync,
    ["idle-hour"] = IdleHour.RunAsync,
    ["wake-ups"] = WakeUps.RunAsync,
    ["cold-start"] = ColdStart.RunAsync,
    ["steady"] = bench => Steady.RunAsync(bench, holdTransaction: false),
    ["steady-held"] = bench => Steady.RunAsync(bench, holdTransaction: true),
    ["releases"] = bench => ReleaseComparison.RunAsync(bench, ReleaseComparison.Workloads),
};
foreach (var name in ReleaseComparison.Workloads.Append(ReleaseComparison.ColdDatabases))
{
    workloads[$"releases/{name}"] = bench => ReleaseComparison.RunAsync(bench, name);
}

if (args is not ["--json"] && args.Except(workloads.Keys).Any())
{
    await Console.Error.WriteLineAsync($"Give --json, or any of these workloads (dbos by default): {string.Join(' ', workloads.Keys)}");
    return 2;
}

Figures? figures = null;
await using (var bench = await Bench.StartAsync())
{
    if (args is ["--json"])
    {
        figures = await Headline.MeasureAsync(bench);
    }
    else
    {
        foreach (var name in args.DefaultIfEmpty("dbos"))
        {
            Console.WriteLine($"\n== {name}");
            await workloads[name](bench);
        }
    }
}

if (figures is not null)
{
    Console.WriteLine(JsonSerializer.Serialize(figures, JsonSerializerOptions.Web));
}

return 0;
