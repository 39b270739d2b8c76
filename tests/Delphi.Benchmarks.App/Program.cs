using System.Text.Json;
using Delphi.Benchmarks.App;

if (args is not [var name, var warmUp, var measured, var direct] || !Workloads.All.TryGetValue(name, out var workload))
{
    await Console.Error.WriteLineAsync(
        $"Give a workload ({string.Join(' ', Workloads.All.Keys)}) and three connection strings: an empty database to warm up on, " +
        "another to measure on, and the second again without any proxy.");
    return 2;
}

await workload(new(warmUp, new(warmUp), Scale: 0.4));
Console.WriteLine(JsonSerializer.Serialize(await workload(new(measured, new(direct), Scale: 1))));
return 0;
