namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class TryTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task A_tried_step_gives_its_output_or_after_its_retries_a_typed_error_to_branch_on()
    {
        var flow = new Flow<int, string>(n => n.Try<Halve, int>(step => step.Retry(1)).If(
            "was_odd",
            result => result.Error?.Is<ArithmeticException>() == true,
            then: odd => odd.Then("explain", result => $"{result.Error!.Message} {result.Error.Is<IOException>()}"),
            otherwise: even => even.Map(result => $"{result.Succeeded} {result.Output}")));
        await using var engine = await Engine.StartAsync(flow);

        var odd = await engine.StartRunAsync(flow, 3);

        Assert.Equal(("3 is odd. False", "True 2"), (await odd.ResultAsync(), await engine.RunAsync(flow, 4)));
        Assert.Equal(2, (await odd.GetAsync()).Step("halve").Attempts);
    }

    [Fact]
    public async Task A_timeout_is_a_timeout_exception_also_in_a_transaction()
    {
        var flow = new Flow<int, StepResult<int>>(n => n.Try(
            "slow", (value, step) => new Gate().PassAsync(value, step.CancellationToken),
            step => step.Timeout(TimeSpan.FromSeconds(1)).Retry(0).Transactional()));
        await using var engine = await Engine.StartAsync(flow);

        Assert.True((await engine.RunAsync(flow, 1)).Error!.Is<TimeoutException>());
    }

    [Fact]
    public async Task Only_a_try_that_succeeded_is_rolled_back_and_with_its_plain_output()
    {
        var flow = new Flow<int, StepResult<int>>(n => n
            .Try("divide", value => 10 / value, rollback: (_, output, _) => _callLog.AddAsync($"undo {output}")).Failing());
        await using var engine = await Engine.StartAsync(flow);

        await (await engine.StartRunAsync(flow, 0)).FailureAsync();
        await (await engine.StartRunAsync(flow, 2)).FailureAsync();

        Assert.Equal(["undo 5"], _callLog.All);
    }

    [Fact]
    public async Task A_failure_while_the_run_stops_is_not_the_result_and_a_retry_tries_again()
    {
        var (gate, tries) = (new Gate(), 0);
        var flow = new Flow<int, StepResult<int>>(n => n
            .Try("call", async value => ++tries == 1 ? throw await gate.PassAsync(new IOException()) : value)
            .After(n.Do("sibling", async (_, step) =>
            {
                await gate.UntilArrivalsAsync();
                _ = tries == 1 ? throw new NonRetryableException("It broke.") : 0;
            })));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 7);
        await run.UntilAsync(RunStatus.Stopping);
        gate.Open();
        await run.FailureAsync();

        await run.RetryAsync();

        Assert.Equal(new(7), await run.ResultAsync());
    }

    [Fact]
    public async Task A_run_in_flight_is_stranded_and_not_misread_when_its_step_becomes_a_try()
    {
        var go = new Signal<int>("go");
        var before = new Flow<int, int>(n => n.Then("call", value => value) is var called ? called.After(called.WaitFor(go)).Then("use", v => v) : n);
        var after =
            new Flow<int, int>(n => n.Try("call", value => value) is var tried ? tried.After(tried.WaitFor(go)).Then("use", r => r.Output) : n);
        await using var old = await Engine.StartAsync(before);
        var run = await old.StartRunAsync(before, 5);
        await run.UntilAsync("go", StepStatus.WaitingSignal);
        await old.StopAsync();
        await using var engine = await Engine.StartAsync([after], old.Database);

        await engine.Client.GetRun(run.Id).SignalAsync(go, 0);

        var stranded = await engine.Client.GetRun(run.Id).UntilAsync(details => details.Stranded is not null, "the run to be stranded");
        Assert.Contains("'call' as it was", stranded.Stranded, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_mapping_that_throws_or_an_output_that_cannot_be_stored_fails_the_run()
    {
        var flow =
            new Flow<int, StepResult<string>>(n => n.Map(size => 2000 / size).Try("fill", size => new string('x', size), step => step.Retry(0)));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Limits.MaxPayloadBytes = 1024);

        var (unmapped, tooLarge) = (await engine.StartRunAsync(flow, 0), await engine.StartRunAsync(flow, 1));

        Assert.Contains("divide by zero", (await unmapped.FailureAsync()).Error, StringComparison.Ordinal);
        Assert.Contains("MaxPayloadBytes", (await tooLarge.FailureAsync()).Error, StringComparison.Ordinal);
        Assert.False((await engine.RunAsync(flow, -1)).Succeeded);
    }

    [Fact]
    public async Task A_retry_does_not_take_a_later_passs_error_for_the_first_passs_transaction()
    {
        var flow = new Flow<int, int>(n => n.Undoable("reserve", _callLog).Loop(
                "twice",
                pass =>
                    pass.After(pass.Try("post", value => value == 1 ? value : throw new NonRetryableException("No."), step => step.Transactional()))
                    .Map(value => value + 1),
                until: value => value > 2)
            .Failing());
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();

        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => run.RetryAsync());

        Assert.Contains("The loop around 'post'", refusal.Message, StringComparison.Ordinal);
    }

    internal sealed class Halve : IStep<int, int>
    {
        public Task<int> RunAsync(int input, StepContext context) =>
            input % 2 == 0 ? Task.FromResult(input / 2) : throw new OverflowException($"{input} is odd.");
    }
}
