namespace Delphi.IntegrationTests.Monitoring;

public sealed class AttributeEdgeTests
{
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

    public sealed record Account([Sensitive] string Iban);
}
