using Delphi.Benchmarks.Harness;
using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Publishing;
using Delphi.TestSupport.Http;

namespace Delphi.Benchmarks.Flex;

/// <summary>Delphi.App with the templates' settings at full scale, on the stand-in for Flex Consumption. Its tenants share one database.</summary>
internal sealed class Deployment(FlexApi api, Db db) : IAsyncDisposable
{
    public FlexApi Api => api;

    public Db Db => db;

    public static async Task<Deployment> StartAsync(Bench bench, int tenants, Action<Dictionary<string, string>>? change = null)
    {
        var (app, db) = (await PublishedApp.PublishAsync("src/Delphi.App", readyToRun: true), await bench.NewDatabaseAsync());
        var api = await FlexApi.StartAsync(app, db.ConnectionString, change ?? (_ => { }), new());
        var location = $$"""{"database":"{{new Npgsql.NpgsqlConnectionStringBuilder(db.ConnectionString).Database}}"}""";
        await Parallel.ForAsync(0, tenants, async (n, _) => (await api.PutAsync($"tenants/t{n}", location)).Is(System.Net.HttpStatusCode.OK));
        var deployment = new Deployment(api, db);
        await deployment.UntilAsync("SELECT NOT EXISTS (SELECT FROM delphi.wake_index WHERE wake_at IS NOT NULL)");
        return deployment;
    }

    /// <summary>Flex bills an instance for the time in which it has any execution, and an execution for a second at least.</summary>
    public static double BilledSeconds(IEnumerable<Invocation> calls) => calls
        .GroupBy(call => call.FunctionName is "DelphiDispatch" or "ZzDelphiApi" ? "http" : call.FunctionName)
        .Sum(instance => instance.Aggregate((Seconds: 0.0, Until: DateTimeOffset.MinValue), (sum, call) =>
        {
            var end = new[] { call.EndedAt ?? DateTimeOffset.UtcNow, call.StartedAt.AddSeconds(1), sum.Until }.Max();
            return (sum.Seconds + (end - (call.StartedAt > sum.Until ? call.StartedAt : sum.Until)).TotalSeconds, end);
        }).Seconds);

    public List<Invocation> InvocationsSince(DateTimeOffset time) => [.. api.Flex.Invocations.Where(call => call.StartedAt >= time)];

    public Task UntilAsync(string condition) =>
        TestSupport.Wait.UntilAsync(() => db.ScalarAsync<bool>(condition), condition, TimeSpan.FromMinutes(15));

    public Task UntilAllCompletedAsync() => UntilAsync("SELECT NOT EXISTS (SELECT FROM delphi.runs WHERE status <> 'COMPLETED')");

    public ValueTask DisposeAsync() => api.DisposeAsync();
}
