namespace Delphi.IntegrationTests.Monitoring;

public sealed class AttributeTests
{
    private static readonly Signal<string> Shipped = new("shipped");

    private readonly Flow<Order, string> _graph = new(
        order => order.Then(
            "invoice",
            (given, step) =>
            {
                step.SetAttribute(step.Attempt == 1 ? "lost" : "invoice", $"INV-{given.Id}");
                step.SetAttribute("region", null);
                return step.Attempt == 1 ? throw new IOException("Try again.") : Task.FromResult(given.Id);
            },
            step => step.Retry(1, Backoff.Fixed(TimeSpan.Zero))),
        workflow => workflow.Attribute("order", order => order.Id).Attribute("region", order => order.Region),
        "graph");

    [Theory]
    [InlineData(1)]
    [InlineData(3000)]
    public async Task A_run_is_found_by_what_its_input_gives_as_soon_as_it_is_started(int count)
    {
        await using var engine = await Engine.StartAsync([_graph], configure: EngineHelpers.ClientOnly);
        var runs = await engine.Client.Workflow(_graph).StartManyAsync([.. Enumerable.Range(0, count).Select(n => new Order($"A-{n}", "eu"))]);
        var blank = await engine.StartRunAsync(_graph, new("eu", " "), new() { IdempotencyKey = "k" });

        Assert.Equal([runs[0].Id], await FindAsync(engine.Client, ("region", "eu"), ("order", "A-0")));
        Assert.Equal(count, await engine.Client.CountRunsAsync(Filter(("region", "eu"))));
        Assert.Equal(count + 1, await engine.Client.CountRunsAsync(new() { Search = "EU" }));
        Assert.Empty(await FindAsync(engine.Client, ("order", "a-0")));
        Assert.Equal(("k", "order=eu"), ((await blank.GetAsync()).IdempotencyKey, await AttributesAsync(blank)));
    }

    [Fact]
    public async Task A_step_sets_and_removes_attributes_only_by_completing_and_a_fork_inherits_them()
    {
        await using var engine = await Engine.StartAsync(_graph);
        var run = await engine.StartRunAsync(_graph, new("7", "eu"));
        await run.ResultAsync();
        var fork = await run.ForkAsync("invoice");

        Assert.Equal("invoice=INV-7 order=7", await AttributesAsync(run));
        Assert.Equal([fork.Id, run.Id], await FindAsync(engine.Client, ("order", "7")));
        Assert.Empty(await FindAsync(engine.Client, ("region", "eu")));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public async Task A_method_keeps_its_latest_value_through_loops_and_replays(int cached)
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            flow.SetAttribute("parcel", "none");
            return await flow.LoopAsync("parcels", 0, async count =>
            {
                flow.SetAttribute("parcel", await flow.WaitForAsync(Shipped));
                return count == 2 ? flow.Break(3) : count + 1;
            });
        });
        await using var engine = await Engine.StartAsync([method], configure: options => options.Worker.MaxCachedMethods = cached);
        var run = await engine.StartRunAsync(method, 0);

        foreach (var parcel in new[] { "none", "P1", "P2", "P3" })
        {
            await (parcel == "none" ? Task.CompletedTask : run.SignalAsync(Shipped, parcel));
            await run.UntilAsync(details => details.Attributes.GetValueOrDefault("parcel") == parcel, $"the parcel {parcel}");
        }

        await run.ResultAsync();
        Assert.Equal([run.Id], await FindAsync(engine.Client, ("parcel", "P3")));
        Assert.Empty(await FindAsync(engine.Client, ("parcel", "P2")));
    }

    [Fact]
    public async Task A_child_that_is_retried_with_another_input_takes_its_attributes_from_that()
    {
        var bookings = 0;
        var parent = new Flow<int, int>(n => n
            .Undoable("book", new CallLog()).Then("number", _ => ++bookings)
            .ThenWorkflow<Confirmation, int>());
        await using var engine = await Engine.StartAsync(parent, new Confirmation());
        var run = await engine.StartRunAsync(parent, 0);
        await run.FailureAsync();
        var child = Assert.Single(await FindAsync(engine.Client, ("booking", "1")));

        await run.RetryAsync();
        await run.ResultAsync();

        Assert.Equal([child], await FindAsync(engine.Client, ("booking", "2")));
    }

    [Fact]
    public async Task A_sensitive_value_is_masked_wherever_it_is_set()
    {
        var method = new Method<Order, int>(
            (order, flow) =>
            {
                flow.SetAttribute("method", order.Card);
                return flow.StepAsync("pay", step =>
                {
                    step.SetAttribute("step", order.Card);
                    return Task.FromResult(1);
                });
            },
            workflow => workflow.Attribute("input", order => order.Card));
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, new("1", Card: "4111111111111111"));
        await run.ResultAsync();

        Assert.Equal("input=[redacted] method=[redacted] step=[redacted]", await AttributesAsync(run));
        Assert.Equal(0, await engine.Client.CountRunsAsync(new() { Search = "4111111111111111" }));
    }

    [Fact]
    public async Task A_start_in_a_transaction_has_its_attributes_only_if_that_commits()
    {
        await using var engine = await Engine.StartAsync([_graph], configure: EngineHelpers.ClientOnly);
        await using var connection = await Sql.ConnectAsync(engine.Database);
        foreach (var commits in new[] { false, true })
        {
            await using var transaction = await connection.BeginTransactionAsync(System.Data.IsolationLevel.Serializable);
            await engine.StartRunAsync(_graph, new("7"), new() { Transaction = transaction });
            await (commits ? transaction.CommitAsync() : transaction.RollbackAsync());
        }

        Assert.Single(await FindAsync(engine.Client, ("order", "7")));
        Assert.Equal(1, await engine.CountAsync("delphi.attributes"));
    }

    [Fact]
    public async Task What_cannot_be_an_attribute_is_refused_by_name()
    {
        await using var engine = await Engine.StartAsync(_graph);
        var twice = new Flow<int, int>(n => n, workflow => workflow.Attribute("a", _ => "").Attribute("a", _ => ""));

        var tooLong = await Assert.ThrowsAnyAsync<DelphiException>(() => engine.StartRunAsync(_graph, new(new string('x', 5000))));
        var noValue = await Assert.ThrowsAsync<DelphiValidationException>(() => FindAsync(engine.Client, ("order", "")));
        var declared = await Assert.ThrowsAsync<WorkflowDefinitionException>(() => Engine.StartAsync(twice));

        Assert.StartsWith("The attribute 'order'", tooLong.Message);
        Assert.Equal("The attribute 'order' has no value.", noValue.Message);
        Assert.Contains("'a' is declared twice", declared.Message);
    }

    [Fact]
    public async Task A_sensitive_field_of_the_steps_own_output_is_masked()
    {
        var flow = new Flow<int, Account>(n => n.Then("open", (_, step) =>
        {
            var account = new Account("DE89370400440532013000");
            step.SetAttribute("iban", account.Iban);
            return Task.FromResult(account);
        }));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 1);
        await run.ResultAsync();

        Assert.Equal("[redacted]", (await run.GetAsync()).Attributes["iban"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task What_a_step_sets_outlasts_what_its_method_set_before_also_in_a_retry_and_a_fork(bool forks)
    {
        var (tries, stage) = (0, new State<string>("stage"));
        var method = new Method<int, int>(async (_, flow) =>
        {
            flow.SetAttribute("stage", "new");
            flow.Set(stage, "new");
            await flow.StepAsync("pay", step =>
            {
                step.SetAttribute("stage", "paid");
                step.Set(stage, "paid");
                return Task.FromResult(1);
            });
            await flow.SleepAsync(TimeSpan.FromMilliseconds(50));
            return await flow.StepAsync("ship", () => ++tries == 1 ? throw new NonRetryableException("No.") : 1);
        });
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.FailureAsync();
        Assert.Equal("paid", (await run.GetAsync()).Attributes["stage"]);

        RunHandle again = forks ? await run.ForkAsync("ship") : run;
        await (forks ? Task.CompletedTask : run.RetryAsync());

        Assert.Equal("paid", (await again.UntilAsync(RunStatus.Completed)).Attributes["stage"]);
        Assert.Equal("paid", (await again.GetStateAsync(stage)).Value);
    }

    [Fact]
    public async Task Rollbacks_and_callbacks_set_attributes()
    {
        var flow = new Flow<int, int>(
            n => n.Then("book", (x, _) => Task.FromResult(x), rollback: (_, _, step) => SetAsync(step, "undone")).Failing(),
            workflow => workflow.OnFailed((_, _, step) => SetAsync(step, "told")));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 1);

        await run.UntilAsync(details => details.Attributes.Count == 2, "both attributes");

        static Task SetAsync(StepContext step, string name)
        {
            step.SetAttribute(name, "yes");
            return Task.CompletedTask;
        }
    }

    private static RunFilter Filter(params (string, string)[] attributes) => new() { Attributes = attributes.ToDictionary() };

    private static async Task<Guid[]> FindAsync(DelphiClient client, params (string, string)[] attributes) =>
        [.. (await client.ListRunsAsync(Filter(attributes))).Items.Select(run => run.RunId)];

    private static async Task<string> AttributesAsync(RunHandle run) =>
        string.Join(' ', (await run.GetAsync()).Attributes.Select(each => $"{each.Key}={each.Value}"));

    private sealed class Confirmation : Workflow<int, int>
    {
        protected override void Configure(WorkflowOptions<int, int> workflow) => workflow.Attribute("booking", n => $"{n}");

        protected override Node<int> Define(Node<int> input) => input.Then("confirm", n => n > 1 ? n : throw new NonRetryableException("Full."));
    }

    public sealed record Order(string Id, string? Region = null, [Sensitive] string? Card = null);

    public sealed record Account([Sensitive] string Iban);
}
