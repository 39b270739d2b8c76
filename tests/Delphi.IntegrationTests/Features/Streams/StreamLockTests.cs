using System.Net;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Npgsql;

namespace Delphi.IntegrationTests.Features.Streams;

public sealed class StreamLockTests
{
    private const string StopInserts = "BEGIN; LOCK TABLE delphi.stream_items IN SHARE MODE";
    private const string LockRuns = "BEGIN; SELECT FROM delphi.runs FOR UPDATE";

    private static readonly Signal<int> Go = new("go");

    private readonly Flow<int, int> _waits = new(n => n.WaitFor(Go));

    [Fact]
    public async Task Sixty_four_writing_steps_share_one_connection_and_hold_up_neither_their_siblings_nor_other_runs()
    {
        var (writers, side, other) = (new Gate(), new Gate(), EngineHelpers.Increment());
        var flow = new Flow<int, int>(
            n =>
            {
                n.Then("held", (value, _) => side.PassAsync(value)).Then("sibling", value => value);
                return n.ForEach(_ => Enumerable.Range(0, 64)).Then("talk", async (item, step) =>
                {
                    await writers.PassAsync(item);
                    return await step.Stream<int>("log").WriteAsync(item);
                }).Map(offsets => offsets.Distinct().Count());
            },
            name: "talks");
        await using var engine = await Engine.StartAsync(flow, other);
        var run = await engine.StartRunAsync(flow, 0);
        await writers.UntilArrivalsAsync(64);
        await using var holder = await Sql.ConnectAsync(engine.Database);
        await holder.ScalarAsync<object>(StopInserts);
        writers.Open();
        await TenantHost.UntilBlockedByAsync(engine.Database, holder);

        side.Open();
        await run.UntilAsync("sibling", StepStatus.Completed);
        Assert.Equal(2, await engine.RunAsync(other, 1));
        Assert.Equal(1, await engine.CountAsync("pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"));

        await holder.ScalarAsync<object>("COMMIT");
        Assert.Equal(64, await run.ResultAsync());
        Assert.Equal(Enumerable.Range(0, 64), (await run.Stream<int>("log").ReadAsync()).Items.Select(item => (int)item.Offset));
    }

    [Fact]
    public async Task A_remote_worker_writes_without_the_runs_lock_and_only_while_the_task_is_its_own()
    {
        var flow = new Flow<int, int>(n => n.Then("talk", value => value, step => step.RequireLabels("gpu")).WaitFor(Go));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var (worker, stranger, run) = (await app.EnrolAsync(), await app.EnrolAsync(), await app.StartRunAsync(flow, 0));
        var task = await worker.TakeAsync();
        await using var holder = await Sql.ConnectAsync(app.Api.Platform);
        await holder.ScalarAsync<object>(LockRuns);

        var writeId = Guid.NewGuid();
        var repeats = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => WriteAsync(worker, writeId))).WaitAsync(RunWaits.MaxWait);
        Assert.All(repeats, reply => Assert.Equal(0, reply.Is(HttpStatusCode.OK)["offset"].GetInt32()));
        (await WriteAsync(stranger, Guid.NewGuid())).Is(HttpStatusCode.Gone);
        await holder.ScalarAsync<object>("COMMIT");
        (await worker.CompleteAsync(task, 1)).Is(HttpStatusCode.OK);
        (await WriteAsync(worker, Guid.NewGuid())).Is(HttpStatusCode.Gone);

        var item = Assert.Single((await run.Stream<int>("log").ReadAsync()).Items);
        Assert.Equal(("talk", 1), (item.Step, item.Attempt));

        Task<Reply> WriteAsync(ProtocolClient from, Guid id) =>
            from.PostAsync($"tasks/{task}/stream", new { stream = "log", values = (int[])[7], writeId = id });
    }

    [Fact]
    public async Task A_follower_gets_an_item_whose_write_was_under_way_when_the_run_ended()
    {
        using var stop = new CancellationTokenSource(RunWaits.MaxWait);
        await using var engine = await Engine.StartAsync(_waits);
        var run = await engine.StartRunAsync(_waits, 0);
        await using var holder = await Sql.ConnectAsync(engine.Database);
        await holder.ScalarAsync<object>(StopInserts);
        var writing = run.Stream<string>("log").WriteAsync("last");
        await TenantHost.UntilBlockedByAsync(engine.Database, holder);

        await run.CancelAsync().WaitAsync(stop.Token);
        await run.UntilAsync(RunStatus.Cancelled);
        var following = run.Stream<string>("log").FollowAsync(0, stop.Token).ToListAsync().AsTask();
        const string Waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
        await Wait.UntilAsync(async () => following.IsCompleted || await engine.CountAsync(Waiting) > 0, "the follower to reach the end");
        await holder.ScalarAsync<object>("COMMIT");

        Assert.Equal(0, await writing);
        Assert.Equal("last", Assert.Single(await following).Value);
    }

    [Fact]
    public async Task A_write_that_is_refused_leaves_the_rest_of_its_batch_alone()
    {
        await using var engine = await Engine.StartAsync(_waits);
        var run = await engine.StartRunAsync(_waits, 0);
        var (stream, other) = (run.Stream<int>("log"), run.Stream<int>("other"));
        await engine.RefuseRowsAsync("stream_items", "value = '13'");
        await using var holder = await Sql.ConnectAsync(engine.Database);
        await holder.ScalarAsync<object>(StopInserts);
        var first = stream.WriteAsync(0);
        await TenantHost.UntilBlockedByAsync(engine.Database, holder);

        var (second, close, late) = (stream.WriteManyAsync([1, 2]), stream.CloseAsync(), stream.WriteAsync(3));
        var (lost, bad, good) = (engine.Client.GetRun(Guid.NewGuid()).Stream<int>("log").WriteAsync(0), other.WriteAsync(13), other.WriteAsync(4));
        await holder.ScalarAsync<object>("COMMIT");

        Assert.Equal((0, 1, 0), (await first, await second, await good));
        await close;
        await Assert.ThrowsAsync<DelphiConflictException>(() => late);
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => lost);
        await Assert.ThrowsAsync<PostgresException>(() => bad);
    }

    [Fact]
    public async Task A_write_waits_for_one_that_release_1_has_not_yet_committed()
    {
        await using var engine = await Engine.StartAsync(_waits);
        var run = await engine.StartRunAsync(_waits, 0);
        await using var old = await Sql.ConnectAsync(engine.Database);
        await old.ScalarAsync<object>(LockRuns);
        await InsertAsRelease1Async(old, run.Id, position: 0);

        var writing = run.Stream<string>("log").WriteAsync("new");
        await TenantHost.UntilBlockedByAsync(engine.Database, old);
        await old.ScalarAsync<object>("COMMIT");

        Assert.Equal(1, await writing);
    }

    [Fact]
    public async Task Release_1_is_told_to_try_again_when_it_loses_a_position_and_is_then_waited_for()
    {
        await using var engine = await Engine.StartAsync(_waits);
        var run = await engine.StartRunAsync(_waits, 0);
        var stream = run.Stream<string>("log");
        await using var old = await Sql.ConnectAsync(engine.Database);

        await old.ScalarAsync<object>(LockRuns);
        Assert.Equal(0, await stream.WriteAsync("new").WaitAsync(RunWaits.MaxWait));
        Assert.True((await Assert.ThrowsAsync<PostgresException>(() => InsertAsRelease1Async(old, run.Id, position: 0))).IsTransient);

        await old.ScalarAsync<object>($"ROLLBACK; {LockRuns}");
        var writing = stream.WriteAsync("new");
        await TenantHost.UntilBlockedByAsync(engine.Database, old);
        await InsertAsRelease1Async(old, run.Id, position: 1);
        await old.ScalarAsync<object>("COMMIT");

        Assert.Equal(2, await writing);
        Assert.Equal(["new", "old", "new"], (await stream.ReadAsync()).Items.Select(item => item.Value));
    }

    // It has locked the run and read the last position before this.
    private static Task<object?> InsertAsRelease1Async(NpgsqlConnection connection, Guid run, int position) => connection.ScalarAsync<object>(
        """
        INSERT INTO delphi.stream_items (tenant, run_id, name_hash, name, write_id, at, position, value)
        VALUES ('default', $1, sha256('log'), 'log', gen_random_uuid(), now(), $2, '"old"')
        """,
        run,
        position);
}
