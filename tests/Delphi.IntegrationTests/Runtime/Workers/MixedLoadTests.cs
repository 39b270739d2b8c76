using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Runtime.Workers;

/// <summary>The features together, where they compete for connections and locks.</summary>
public sealed class MixedLoadTests
{
    private static readonly Signal<int> Go = new("go");

    [Fact]
    public async Task Transactional_work_counts_exactly_once_while_connections_are_cut()
    {
        const int Count = 16;
        var flow = new Flow<int, int>(
            n => Joins
                .Both(
                    n.ThenWorkflow<Deposits, int>(),
                    n.WaitFor(Go).Do("fee", (_, step) => AddAsync(step, 10), Tough, (_, step) => AddAsync(step, -10)))
                .Then("settle", both => both.Item2 % 2 == 0 ? both.Item1 : throw new NonRetryableException("Odd."), Tough),
            workflow => workflow
                .Concurrency(6)
                .OnCompleted((_, _, step) => AddAsync(step, 100), Tough)
                .OnFailed((_, _, step) => AddAsync(step, 1000), Tough));
        await using var steady = await Engine.StartAsync([flow, new Deposits()], configure: Brisk);
        await Sql.ExecuteAsync(steady.Database, "CREATE TABLE sums (run uuid, amount integer)");
        await using var proxy = await TcpProxy.StartAsync(steady.Database);
        await using var shaky = await Engine.StartAsync([flow, new Deposits()], proxy.ConnectionString, Brisk);

        var runs = await shaky.StartManyAsync(flow, Count);
        foreach (var (index, run) in runs.Index())
        {
            var signalled = run.SignalAsync(Go, index);
            await Task.Delay(index % 4 * 15);
            proxy.CutAll();
            await signalled;
        }

        await Wait.UntilAsync(async () => await steady.CountAsync("sums WHERE amount >= 100") >= Count, "every callback", RunWaits.MaxWait);
        var totals = await Sql.ScalarAsync<long[]>(
            steady.Database, "SELECT array_agg(s ORDER BY s) FROM (SELECT sum(amount) s FROM sums GROUP BY run) t");
        Assert.Equal([.. Enumerable.Repeat(3L, Count), .. Enumerable.Repeat(110L, Count / 2), .. Enumerable.Repeat(1000L, Count / 2)], totals!);

        static void Brisk(DelphiOptions options)
        {
            EngineHelpers.PollOften(options);
            options.Worker.MaxConcurrentSteps = 4;
        }
    }

    [Fact]
    public async Task Transactional_items_that_send_heartbeats_share_a_small_pool()
    {
        var flow = new Flow<int, IReadOnlyList<int>>(n => n.ForEach(count => Enumerable.Range(0, count)).Then(
            "item",
            async (item, step) =>
            {
                await step.HeartbeatAsync(item);
                return await step.Connection.ScalarAsync<int>("SELECT $1", item);
            },
            step => step.Transactional().Retry(0)));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Database.MaxConnections = 4);

        Assert.Equal(Enumerable.Range(0, 40), await engine.RunAsync(flow, 40));
    }

    private static void Tough(StepOptions step) => step.Transactional().Retry(30);

    private static Task<int> AddAsync(StepContext step, int amount) =>
        step.Connection.ScalarAsync<int>("INSERT INTO sums VALUES ($1, $2) RETURNING amount", step.RunId, amount);

    private sealed class Deposits : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) =>
            input.ForEach(_ => Enumerable.Repeat(1, 3)).Then("deposit", (amount, step) => AddAsync(step, amount), Tough).Map(all => all.Sum());
    }
}
