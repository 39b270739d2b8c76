using Npgsql;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class ErrorGroupTests
{
    private readonly Flow<string, string> _throws = new(
        text => text.Then<string>("step1", error => throw new NonRetryableException(error)), name: "throws");

    [Fact]
    public async Task Errors_that_differ_only_in_ids_and_numbers_are_one_group_and_the_largest_comes_first()
    {
        await using var engine = await Engine.StartAsync(_throws);
        string[] errors =
        [
            "Out of stock: 'tea' failed: 3.", "Out of stock: 'tea' failed: 3.\nAnother line.",
            $"Order ORD-7 ({Guid.NewGuid()}) of 12.50 for a@b.example was declined at 2027-01-02T10:00:00Z (ch_3Nx).",
            $"Order ORD-8123 ({Guid.NewGuid()}) of 1,000 for c.d@e.example was declined at 2027-01-03T11:30:00Z (ch_9aB).",
            "Order ORD-9 (abcdefab-cdef-abcd-efab-cdefabcdefab) of 3 for f@g.example was declined at 2027-01-04 (ch_1).",
            "Überfällig.",
        ];
        List<RunDetails> runs = [];
        foreach (var error in errors)
        {
            runs.Add(await (await engine.StartRunAsync(_throws, error)).UntilAsync(RunStatus.Failed));
        }

        var groups = (await engine.Client.ListErrorsAsync()).Items;

        Assert.Equal(
            [("Order ORD-# (#) of # for # was declined at # (#).", 3), ("Out of stock: 'tea' failed: 3.", 2), ("Überfällig.", 1)],
            groups.Select(group => (group.Error, group.Count)));
        Assert.All(groups, group => Assert.Equal(("throws", "step1", 0), (group.Workflow, group.Step, group.Active)));
        Assert.Equal((runs[2].EndedAt, runs[4].EndedAt), (groups[0].FirstSeenAt, groups[0].LastSeenAt));
        Assert.Equal((runs[4].RunId, errors[4]), (groups[0].ExampleRunId, groups[0].ExampleError));
        Assert.Equal(
            [runs[1].RunId, runs[0].RunId], (await engine.Client.ListRunsAsync(new() { ErrorGroup = groups[1].Id })).Items.Select(run => run.RunId));
        Assert.Equal(2, Assert.Single((await engine.Client.ListErrorsAsync(new() { EndedFrom = runs[3].EndedAt, Search = "declined" })).Items).Count);

        var second = await engine.Client.ListErrorsAsync(cursor: (await engine.Client.ListErrorsAsync(limit: 2)).Next, limit: 2);
        Assert.Equal((groups[2].Id, null), (Assert.Single(second.Items).Id, second.Next));
    }

    [Fact]
    public async Task A_step_that_is_being_retried_is_in_the_group_that_it_will_fail_into()
    {
        var graph = new Flow<int, int>(n => n.Then("first", x => x).Then<int>("call", x => throw new IOException($"Host {x} is down."), Twice));
        var items = new Flow<int, IReadOnlyList<int>>(
            n => n.ForEach(x => new[] { 0, x }).Then("each", (x, _) => x == 0 ? Task.FromResult(x) : throw new IOException($"Row {x}."), Twice),
            name: "items");
        var method = new Method<int, int>(async (n, flow) =>
            (await flow.ForEachAsync("ship", [n], async item =>
            {
                await flow.StepAsync("label", () => 0);
                return await flow.StepAsync<int>("label", _ => throw new IOException($"Printer {item} jammed."), Twice);
            }))[0]);
        await using var host = await ClockedHost.StartAsync(graph, items, method);
        await StartEachAsync(1);
        await host.AdvanceAsync(TimeSpan.FromHours(2));
        await StartEachAsync(2);
        await host.AdvanceAsync(TimeSpan.FromSeconds(1));

        var groups = (await host.Client.ListErrorsAsync()).Items.OrderBy(group => group.Workflow).ToList();

        Assert.Equal(
            [("call", "Host # is down.", 2, 1), ("each", "Row #.", 2, 1), ("ship[]:label", "Printer # jammed.", 2, 1)],
            groups.Select(group => (group.Step, group.Error, group.Count, group.Active)));
        foreach (var group in groups)
        {
            var retrying = await host.Client.ListRunsAsync(new() { ErrorGroup = group.Id, Statuses = [RunStatus.Running] });
            await host.Client.CancelRunsAsync([Assert.Single(retrying.Items).RunId], reason: "Given up.");
        }

        Assert.All((await host.Client.ListErrorsAsync()).Items, group => Assert.Equal((1, 0), (group.Count, group.Active)));
        await host.AdvanceAsync(TimeSpan.FromSeconds(1));
        var cancelled = (await host.Client.ListErrorsAsync(new() { Statuses = [RunStatus.Cancelled] })).Items;
        Assert.Equal([(null, "Given up."), (null, "Given up."), (null, "Given up.")], cancelled.Select(group => (group.Step, group.Error)));

        static void Twice(StepOptions step) => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)));

        Task StartEachAsync(int n) => Task.WhenAll(host.StartRunAsync(graph, n), host.StartRunAsync(items, n), host.StartRunAsync(method, n));
    }

    [Fact]
    public async Task A_run_that_has_got_over_its_error_is_in_no_group()
    {
        var flow = new Flow<int, int>(n => n
            .Then("flaky", (x, step) => step.Attempt == 1 ? throw new IOException("Once.") : Task.FromResult(x))
            .Sleep("nap", TimeSpan.FromDays(1)));
        await using var host = await ClockedHost.StartAsync(flow);
        await host.StartRunAsync(flow, 1);
        await host.AdvanceAsync(TimeSpan.FromHours(1));

        Assert.Empty((await host.Client.ListErrorsAsync()).Items);
        await Assert.ThrowsAsync<DelphiValidationException>(() => host.Client.ListRunsAsync(new() { ErrorGroup = "declined" }));
    }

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

    [Fact]
    public async Task A_group_of_retrying_runs_is_found_by_the_text_of_its_error()
    {
        var flow = new Flow<int, int>(n => n.Then<int>(
            "charge", _ => throw new IOException("Card declined."), step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)))));
        await using var host = await ClockedHost.StartAsync(flow);
        await host.StartRunAsync(flow, 1);
        await host.AdvanceAsync(TimeSpan.FromSeconds(1));
        Assert.Equal("Card declined.", Assert.Single((await host.Client.ListErrorsAsync()).Items).Error);

        Assert.Single((await host.Client.ListErrorsAsync(new() { Search = "declined" })).Items);
    }

    private sealed class Broken : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.Failing();
    }
}
