namespace Delphi.IntegrationTests.Features.Retention;

public sealed class RetentionTests
{
    private static readonly Signal<int> Go = new("go");

    private readonly Flow<int, int> _writes = new(
        n => n.Do("write", (v, context) => v >= 0 ? context.Stream<int>("log").WriteAsync(v) : throw new NonRetryableException("Negative.")),
        name: "writes");

    private readonly Flow<int, int> _waits = new(n => n.WaitFor(Go), name: "waits");

    [Fact]
    public async Task A_purge_removes_every_trace_of_ended_runs_a_batch_at_a_time_and_frees_their_keys()
    {
        await using var engine = await Engine.StartAsync([_writes, _waits], configure: options => options.Retention.BatchSize = 2);
        var runs = await Task.WhenAll(Enumerable.Range(0, 3).Select(n => engine.StartRunAsync(_writes, n, new() { IdempotencyKey = $"clé {n}" })));
        await Task.WhenAll(runs.Select(run => run.ResultAsync()));
        await (await engine.StartRunAsync(_writes, -1)).FailureAsync();
        await (await engine.StartRunAsync(_waits, 0)).CancelAsync();
        await Sql.ExecuteAsync(engine.Database, """
            CREATE TABLE deletions (transaction bigint);
            CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO deletions VALUES (txid_current()); RETURN NULL; END';
            CREATE TRIGGER noted AFTER DELETE ON delphi.runs FOR EACH ROW EXECUTE FUNCTION note()
            """);

        Assert.Equal(5, await engine.Client.PurgeRunsAsync(TimeSpan.Zero));

        Assert.Equal(3, await Sql.ScalarAsync<long>(engine.Database, "SELECT count(DISTINCT transaction) FROM deletions"));
        foreach (var table in (string[])["runs", "history", "payloads", "stream_items", "start_keys", "queue"])
        {
            Assert.Equal((table, 0), (table, await Sql.ScalarAsync<long>(engine.Database, $"SELECT count(*) FROM delphi.{table}")));
        }

        await Assert.ThrowsAsync<DelphiNotFoundException>(() => runs[0].GetAsync());
        Assert.Equal(9, await (await engine.StartRunAsync(_writes, 9, new() { IdempotencyKey = "clé 0" })).ResultAsync());
    }

    [Fact]
    public async Task A_purge_spares_unfinished_runs_recent_ends_and_pending_callbacks()
    {
        var gate = new Gate();
        var callsBack = new Flow<int, int>(n => n, flow => flow.OnCompleted((n, _, context) => gate.PassAsync(n, context.CancellationToken)));
        await using var engine = await Engine.StartAsync(callsBack, _waits);
        var waiting = await engine.StartRunAsync(_waits, 0, new() { IdempotencyKey = "kept" });
        var calling = await engine.StartRunAsync(callsBack, 1);
        await gate.UntilArrivalsAsync();
        await Sql.ExecuteAsync(engine.Database, "UPDATE delphi.runs SET created_at = created_at - interval '1 year'");

        Assert.Equal(RunStatus.Completed, (await calling.GetAsync()).Status);
        Assert.Equal(0, await engine.Client.PurgeRunsAsync(TimeSpan.Zero));

        gate.Open();
        await calling.UntilAsync("on_completed", StepStatus.Completed);
        Assert.Equal(0, await engine.Client.PurgeRunsAsync(TimeSpan.FromDays(1)));
        Assert.Equal(1, await engine.Client.PurgeRunsAsync(TimeSpan.Zero));
        Assert.Equal(waiting.Id, (await engine.StartRunAsync(_waits, 0, new() { IdempotencyKey = "kept" })).Id);
        await waiting.SignalAsync(Go, 7);
        Assert.Equal(7, await waiting.ResultAsync());
        await Assert.ThrowsAsync<DelphiValidationException>(() => engine.Client.PurgeRunsAsync(TimeSpan.FromSeconds(-1)));
    }

    [Fact]
    public async Task A_worker_with_the_setting_purges_a_backlog_of_many_batches_by_itself()
    {
        await using var keeping = await Engine.StartAsync(_writes);
        await Task.WhenAll(Enumerable.Range(0, 13).Select(n => keeping.RunAsync(_writes, n)));
        await Sql.ExecuteAsync(
            keeping.Database, "UPDATE delphi.runs SET created_at = now() - interval '9 days', ended_at = now() - interval '8 days'");
        var recent = await keeping.StartRunAsync(_writes, 1);
        await recent.ResultAsync();
        Assert.Equal(14, await keeping.Client.CountRunsAsync());

        await using var purging = await Engine.StartAsync(
            [], keeping.Database, options => (options.Retention.KeepEndedRunsFor, options.Retention.BatchSize) = (TimeSpan.FromDays(7), 2));

        await Wait.UntilAsync(async () => await keeping.Client.CountRunsAsync() <= 1, "the old runs to be purged");
        Assert.Equal(recent.Id, Assert.Single((await keeping.Client.ListRunsAsync()).Items).RunId);
    }
}
