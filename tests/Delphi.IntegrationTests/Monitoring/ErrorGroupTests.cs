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
}
