using Npgsql;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class ErrorGroupEdgeTests
{
    private readonly Flow<string, string> _throws = new(text => text.Then<string>("call", error => throw new NonRetryableException(error)));

    [Fact]
    public async Task Long_errors_that_differ_only_in_a_number_are_one_group()
    {
        await using var engine = await Engine.StartAsync(_throws);
        var advice = string.Concat(Enumerable.Repeat("The gateway refused the request; see its manual. ", 8));
        foreach (var order in new[] { 7, 42, 1881 })
        {
            await (await engine.StartRunAsync(_throws, $"Order {order}: {advice}")).FailureAsync();
        }

        Assert.Equal([3], (await engine.Client.ListErrorsAsync()).Items.Select(group => group.Count));
    }

    [Fact]
    [DirectConnection("It makes a database of its own.")]
    public async Task Unlike_errors_in_a_script_without_spaces_are_not_one_group()
    {
        var first = await TestPostgres.CreateDatabaseAsync();
        var name = $"{TenantHost.NameOf(first)}_utf8";
        await Sql.ExecuteAsync(first, $"CREATE DATABASE {name} TEMPLATE template0 LOCALE 'C.UTF-8'");
        await using var engine = await Engine.StartAsync([_throws], new NpgsqlConnectionStringBuilder(first) { Database = name }.ConnectionString);

        // "Order 17 is out of stock", and "Order 18 was refused as fraud".
        await (await engine.StartRunAsync(_throws, "订单17库存不足")).FailureAsync();
        await (await engine.StartRunAsync(_throws, "订单18因欺诈被拒绝")).FailureAsync();

        Assert.Equal(2, (await engine.Client.ListErrorsAsync()).Items.Count);
    }

    [Fact]
    public async Task An_error_that_begins_with_an_item_is_the_same_while_retried_and_once_failed()
    {
        var flow = new Flow<int, int>(n => n.Then<int>(
            "pick", x => throw new IOException($"Item {x}: out of stock."), step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)))));
        await using var host = await ClockedHost.StartAsync(flow);
        await host.StartRunAsync(flow, 1);
        await host.AdvanceAsync(TimeSpan.FromHours(2));
        await host.StartRunAsync(flow, 2);
        await host.AdvanceAsync(TimeSpan.FromSeconds(1));

        Assert.Equal([2], (await host.Client.ListErrorsAsync()).Items.Select(group => group.Count));
    }

    [Fact]
    public async Task A_run_that_is_rolling_back_is_in_its_group_already()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n
            .Then("book", (x, _) => Task.FromResult(x), rollback: (x, _, step) => gate.PassAsync(x, step.CancellationToken)).Failing());
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 1);
        await gate.UntilArrivalsAsync();
        Assert.Equal(1, Assert.Single((await engine.Client.ListErrorsAsync()).Items).Active);

        Assert.Equal(RunStatus.RollingBack, (await run.GetAsync()).Status);
    }

    [Fact]
    public async Task A_run_that_is_retrying_its_child_is_in_a_group()
    {
        var parent = new Flow<int, int>(n => n.ThenWorkflow<Broken, int>(child => child.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)))));
        await using var host = await ClockedHost.StartAsync(parent, new Broken());
        await host.StartRunAsync(parent, 1);
        await host.AdvanceAsync(TimeSpan.FromSeconds(1));

        Assert.Equal(1, Assert.Single((await host.Client.ListErrorsAsync(new() { Workflow = "flow" })).Items).Active);
    }

    [Fact]
    public async Task Odd_text_in_errors_reasons_and_keys_breaks_no_query()
    {
        string[] texts = ["", "\n", "a\0b", @"\u0000 \", "\"'", "🎉", "\ud83d", "x' failed: y", "[a]:~2"];
        var graph = new Flow<int, int>(n => n.Then<int>(
            "it's \"odd\" [x]", x => throw new IOException(texts[x], new IOException(texts[x])),
            step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)))));
        var method = new Method<int, int>(async (x, flow) =>
            (await flow.ForEachAsync("each", [x], _ => flow.StepAsync<int>("a[b]:c~2", _ => throw new IOException(texts[x]),
                step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1))))))[0]);
        await using var host = await ClockedHost.StartAsync(graph, method);
        List<RunHandle> runs = [];
        foreach (var (x, text) in texts.Index())
        {
            runs.AddRange(await host.StartRunAsync(graph, x), await host.StartRunAsync(method, x));
            runs.Add(await host.StartRunAsync(graph, x, new() { Delay = TimeSpan.FromDays(1) }));
            _ = await Record.ExceptionAsync(() => host.Client.CancelRunsAsync([runs[^1].Id], reason: text));
        }

        foreach (var wait in new[] { TimeSpan.FromSeconds(1), TimeSpan.FromHours(2) })
        {
            await host.AdvanceAsync(wait);
            var groups = (await host.Client.ListErrorsAsync()).Items;
            Assert.Equal(2 * texts.Length, groups.Sum(group => group.Count));
            foreach (var group in groups)
            {
                Assert.Equal(group.Count, await host.Client.CountRunsAsync(new() { ErrorGroup = group.Id }));
            }

            await host.Client.ListErrorsAsync(new() { Statuses = [RunStatus.Cancelled] });
            await host.Client.CountRunsAsync(new() { Search = "nothing" });
            await host.Client.GetStepStatisticsAsync(new() { Workflow = "flow" });
            await host.Client.GetStepStatisticsAsync(new() { Workflow = "method" });
            await Task.WhenAll(runs.Select(run => run.GetFanOutsAsync()));
        }
    }

    private sealed class Broken : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.Failing();
    }
}
