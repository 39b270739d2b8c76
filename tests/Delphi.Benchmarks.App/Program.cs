using System.Text.Json;
using Delphi.Benchmarks.App;
using Npgsql;

// One process takes many requests, since on two cores the compiler needs half a minute to optimise it.
while (await Console.In.ReadLineAsync() is { } request)
{
    if (request.Split('\t') is not [var name, var database, var direct] || !Workloads.All.TryGetValue(name, out var workload))
    {
        await Console.Error.WriteLineAsync(
            $"Give lines with a workload ({string.Join(' ', Workloads.All.Keys)}), an empty database's connection string, and the same " +
            "without any proxy, with tabs between them.");
        return 2;
    }

    var figures = await workload(new(database, new(direct)));
    NpgsqlConnection.ClearAllPools();
    Console.WriteLine(JsonSerializer.Serialize(figures));
}

return 0;
