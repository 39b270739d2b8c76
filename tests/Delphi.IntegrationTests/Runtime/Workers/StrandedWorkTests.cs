namespace Delphi.IntegrationTests.Runtime.Workers;

public sealed class StrandedWorkTests
{
    [Theory]
    [InlineData("other", 1, "add", "version 1 of the workflow 'flow'")]
    [InlineData("flow", 2, "add", "version 1 of the workflow 'flow'")]
    [InlineData("flow", 1, "renamed", "the step 'add' of 'flow'")]
    public async Task A_worker_without_the_code_leaves_the_work_alone_and_says_so(string name, int version, string step, string lacks)
    {
        var needed = EngineHelpers.Increment();
        var other = new Flow<int, int>(n => n.Then(step, value => -value), workflow => workflow.Version(version), name);
        await using var client = await Engine.StartAsync([needed], configure: EngineHelpers.ClientOnly);
        var runs = await client.StartManyAsync(needed, 5);
        await using var lacking = await Engine.StartAsync([other], client.Database, options => options.Worker.MaxConcurrentSteps = 1);

        Assert.Equal(-3, await lacking.RunAsync(other, 3));
        foreach (var run in runs)
        {
            var stranded = await run.UntilAsync(details => details.Stranded is not null, "the run to be stranded");
            Assert.Contains(lacks, stranded.Stranded);
            Assert.Equal(0, stranded.Step("add").Attempts);
        }

        await lacking.Logs.UntilAsync("is stranded here");
        await using var able = await Engine.StartAsync([EngineHelpers.Increment()], client.Database);
        var results = await runs.AllResultsAsync();
        Assert.Equal([1, 2, 3, 4, 5], results);
        var done = await runs[0].GetAsync();
        Assert.Equal((1, null), (done.Step("add").Attempts, done.Stranded));
    }

    [Theory]
    [InlineData("UPDATE delphi.runs SET state = 'not JSON' WHERE id = $1")]
    [InlineData("""UPDATE delphi.runs SET state = '{"fromANewerRelease":1,' || substr(state, 2) WHERE id = $1""")]
    [InlineData("UPDATE delphi.runs SET definition = 1 WHERE id = $1")]
    [InlineData("""UPDATE delphi.runs SET state = jsonb_set(state::jsonb, '{work,0,node}', '99')::text WHERE id = $1""")]
    [InlineData("UPDATE delphi.history SET sequence = sequence + 1 WHERE run_id = $1")]
    public async Task A_damaged_run_does_not_hold_up_the_queue(string damage)
    {
        var flow = EngineHelpers.Increment();
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        var damaged = await client.StartRunAsync(flow, 0);
        await Sql.ExecuteAsync(client.Database, damage, damaged.Id);
        var sound = await client.StartManyAsync(flow, 20);

        await using var worker = await Engine.StartAsync([flow], client.Database, options => options.Worker.MaxConcurrentSteps = 7);

        Assert.Equal(Enumerable.Range(1, 20), await sound.AllResultsAsync());
        await worker.Logs.UntilAsync($"Run {damaged.Id} cannot be advanced");
        Assert.Equal(1, await client.CountAsync($"delphi.queue WHERE run_id = '{damaged.Id}' AND lease = 0 AND due_at > now()"));
    }

    [Fact]
    public async Task A_result_that_cannot_be_stored_fails_alone()
    {
        var gate = new Gate();
        var flow = EngineHelpers.Held(gate);
        await using var engine = await Engine.StartAsync(flow);
        var runs = await engine.StartManyAsync(flow, 20);
        await gate.UntilArrivalsAsync(20);
        await engine.RefuseRowsAsync("payloads", "value = '0'");

        gate.Open();

        Assert.Contains("Its result could not be stored", (await runs[0].FailureAsync()).Message);
        Assert.Equal(Enumerable.Range(1, 19), await runs[1..].AllResultsAsync());
    }

    [Fact]
    public async Task A_run_that_is_damaged_in_mid_step_does_not_hold_up_the_queue()
    {
        var gate = new Gate();
        var flow = EngineHelpers.Held(gate);
        await using var engine = await Engine.StartAsync(flow);
        var damaged = await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        await engine.RefuseRowsAsync("history", $"run_id = '{damaged.Id}'");

        gate.Open();

        await engine.Logs.UntilAsync($"Run {damaged.Id} cannot be advanced");
        Assert.Equal(1, await engine.RunAsync(flow, 1));
    }
}
