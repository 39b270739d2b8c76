using System.Collections.Concurrent;

namespace Delphi.IntegrationTests.Authoring.Methods;

/// <summary>The programs here do not depend on timing, which differs between two real runs. The unit tests have those that do.</summary>
public sealed class RandomMethodTests
{
    [Fact]
    public async Task Random_programs_give_the_same_results_and_effects_in_memory_replayed_and_shared_by_two_hosts()
    {
        var kept = await RunAllAsync(hosts: 1, cached: 2000);

        Assert.Equal(kept, await RunAllAsync(hosts: 1, cached: 0));
        Assert.Equal(kept, await RunAllAsync(hosts: 2, cached: 10));
        Assert.Contains(kept, line => line.Contains("undo", StringComparison.Ordinal));
        Assert.Contains(kept, line => line.Contains("Completed", StringComparison.Ordinal));
    }

    private static async Task<string[]> RunAllAsync(int hosts, int cached)
    {
        ConcurrentBag<string> lines = [];
        var method = new RandomMethod((seed, effect) => lines.Add($"{seed}: {effect}"), dependsOnTiming: false);
        Workflow[] workflows = [method, new RandomMethod.Child()];
        await using var first = await Engine.StartAsync(workflows, configure: Configure);
        await using var second = hosts == 1 ? null : await Engine.StartAsync(workflows, first.Database, Configure);
        await Task.WhenAll(Enumerable.Range(0, 12).Select(async seed =>
        {
            var run = await first.StartRunAsync(method, seed);
            await ((Task)run.ResultAsync()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            var ended = await run.GetAsync();
            Assert.NotNull(ended.EndedAt);
            lines.Add($"{seed}: {ended.Status} {ended.Output}");
        }));
        return [.. lines.Order(StringComparer.Ordinal)];

        void Configure(DelphiOptions options) =>
            (options.Worker.MaxCachedMethods, options.Worker.MaxConcurrentSteps) = (cached, hosts == 1 ? 256 : 8);
    }
}
