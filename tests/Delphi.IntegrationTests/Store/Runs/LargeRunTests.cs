using Delphi.Model.State;

namespace Delphi.IntegrationTests.Store.Runs;

/// <summary>A transition writes its run's whole state, so the state must stay small and be written seldom.</summary>
public sealed class LargeRunTests
{
    private static readonly Signal<int> Go = new("go");
    private static readonly Signal<int> Even = new("even");
    private static readonly Signal<int> Odd = new("odd");

    private readonly CallLog _callLog = new();
    private readonly Gate _gate = new();

    [Fact]
    public async Task A_long_inbox_stays_out_of_the_state_and_is_delivered_in_order()
    {
        var flow = Handling();
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Limits.MaxPendingSignals = 300);
        var run = await engine.StartRunAsync(flow, 0);
        await SendAsync(run, 0, 100);
        var size = await StateSizeAsync(engine);

        await SendAsync(run, 100, 300);

        Assert.InRange(await StateSizeAsync(engine), 0, size + 20);
        Assert.Contains("301 undelivered", (await Assert.ThrowsAsync<DelphiLimitException>(() => run.SignalAsync(Go, 0))).Message);
        await FinishAsync(run, 300);
    }

    [Fact]
    public async Task A_long_inbox_is_whole_again_once_release_1_has_written_its_run()
    {
        var flow = Handling();
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await SendAsync(run, 0, 100);

        await Sql.ExecuteAsync(engine.Database, "SELECT delphi.update_runs(now(), ARRAY[id], ARRAY[status], ARRAY[state]) FROM delphi.runs");

        var inbox = RunState.Parse((await Sql.ScalarAsync<string>(engine.Database, "SELECT state FROM delphi.runs"))!).Inbox!;
        Assert.Equal(Enumerable.Range(0, 100).Select(n => (n + 1, SignalFor(n).Name)), inbox.Select(signal => (signal.Number, signal.Name)));
        await SendAsync(run, 100, 110);
        await FinishAsync(run, 110);
    }

    [Fact]
    public async Task A_wide_window_is_all_used_but_only_as_it_is_claimed()
    {
        var flow = new Flow<int, int>(n => n.ForEach(count => Enumerable.Range(0, count), concurrency: 1000)
            .Then("item", (item, step) => _gate.PassAsync(item, step.CancellationToken)).Map(items => items.Count));
        await using var small = await Engine.StartAsync([flow], configure: options => options.Worker.MaxConcurrentSteps = 10);
        var run = await small.StartRunAsync(flow, 1100);
        await _gate.UntilArrivalsAsync(10);
        Assert.Equal(10 + 64, await small.CountAsync("delphi.queue"));

        await using var large = await Engine.StartAsync([flow], small.Database, options => options.Worker.MaxConcurrentSteps = 2000);
        await _gate.UntilArrivalsAsync(1000);

        Assert.Equal(1000, await small.CountAsync("delphi.queue"));
        _gate.Open();
        Assert.Equal(1100, await run.ResultAsync());
    }

    [Fact]
    public async Task Checkpoints_and_further_heartbeats_do_not_write_the_state()
    {
        var done = new Gate();
        var flow = new Flow<int, int>(n => n.Then("work", async (value, step) =>
        {
            await step.HeartbeatAsync(0);
            await _gate.PassAsync(0);
            await step.HeartbeatAsync(1);
            return await done.PassAsync(await step.CheckpointAsync("once", () => Task.FromResult(value)));
        }));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 1);
        await _gate.UntilArrivalsAsync();
        var version = await Sql.ScalarAsync<string>(engine.Database, "SELECT xmin::text FROM delphi.runs");

        _gate.Open();
        await done.UntilArrivalsAsync();

        Assert.Equal(version, await Sql.ScalarAsync<string>(engine.Database, "SELECT xmin::text FROM delphi.runs"));
        done.Open();
        Assert.Equal(1, await run.ResultAsync());
    }

    [Fact]
    public async Task A_run_goes_on_while_others_never_stop_queueing_for_its_lock()
    {
        var flow = new Flow<int, int>(n => n.WaitFor(Go).Noted("a", _callLog).Sleep("nap", TimeSpan.FromMilliseconds(1)).Noted("b", _callLog));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.UntilAsync("go", StepStatus.WaitingSignal);
        using var stop = new CancellationTokenSource();
        var holds = 0;
        var crowd = Enumerable.Range(0, 6).Select(async _ =>
        {
            await using var connection = await Sql.ConnectAsync(engine.Database);
            for (; !stop.IsCancellationRequested; Interlocked.Increment(ref holds))
            {
                await connection.ScalarAsync<object>("WITH held AS (SELECT FROM delphi.runs FOR UPDATE) SELECT pg_sleep(0.01) FROM held");
            }
        }).ToList();
        await Wait.UntilAsync(() => holds > 12, "the crowd to gather");

        try
        {
            await run.SignalAsync(Go, 0);
            Assert.Equal(2, await run.ResultAsync());
        }
        finally
        {
            await stop.CancelAsync();
            await Task.WhenAll(crowd);
        }
    }

    private static Signal<int> SignalFor(int n) => n % 3 == 0 ? Even : Odd;

    private static async Task SendAsync(RunHandle run, int from, int to)
    {
        for (var n = from; n < to; n++)
        {
            await run.SignalAsync(SignalFor(n), n);
        }
    }

    private static Task<int> StateSizeAsync(Engine engine) => Sql.ScalarAsync<int>(engine.Database, "SELECT length(state) FROM delphi.runs");

    private Flow<int, int> Handling() => new(n => n.WaitFor(Go), workflow => workflow.OnSignal(Even, HandleAsync).OnSignal(Odd, HandleAsync));

    private async Task HandleAsync(int n, StepContext step) => await _callLog.AddAsync($"{await _gate.PassAsync(n, step.CancellationToken)}");

    private async Task FinishAsync(RunHandle<int> run, int count)
    {
        _gate.Open();
        await _callLog.UntilAsync("1");
        await run.SignalAsync(Go, 0);
        await run.ResultAsync();
        Assert.Equal(Enumerable.Range(0, count).Select(n => $"{n}"), _callLog.All);
    }
}
