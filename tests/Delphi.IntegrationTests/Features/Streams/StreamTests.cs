using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Features.Streams;

public sealed class StreamTests
{
    private static readonly Signal<int> Go = new("go");

    private readonly Flow<int, int> _waits = new(n => n.WaitFor(Go));

    [Fact]
    public async Task Twenty_writers_together_get_offsets_0_to_19_and_followers_on_any_host_miss_none()
    {
        await using var engine = await Engine.StartAsync(_waits);
        await using var other = await Engine.StartAsync([], engine.Database, add: delphi => delphi.ClientOnly());
        await using var onlooker = await Engine.StartAsync([], engine.Database, add: delphi => delphi.ClientOnly());
        var run = await engine.StartRunAsync(_waits, 0);
        RunStream<int>[] streams = [.. new[] { engine, other, onlooker }.Select(host => host.Client.GetRun(run.Id).Stream<int>("log"))];
        var followers = Array.ConvertAll(streams, stream => FollowAsync(stream));

        var offsets = await Task.WhenAll(Enumerable.Range(0, 20).Select(writer => streams[writer % 2].WriteAsync(writer)));
        await streams[0].CloseAsync();

        Assert.Equal(Enumerable.Range(0, 20).Select(offset => (long)offset), offsets.Order());
        var written = offsets.Select((offset, writer) => (offset, writer)).Order();
        Assert.All(await Task.WhenAll(followers), items => Assert.Equal(written, items.Select(item => (item.Offset, item.Value))));
    }

    [Fact]
    public async Task A_closed_stream_is_read_to_its_end_in_pages_and_takes_no_more()
    {
        await using var engine = await Engine.StartAsync(_waits);
        var run = await engine.StartRunAsync(_waits, 0);
        var stream = run.Stream<string?>("log");
        AssertPage(await stream.ReadAsync(), [], next: 0, ended: false);

        Assert.Equal(0, await stream.WriteManyAsync(["a", "b\0"]));
        Assert.Equal(2, await stream.WriteManyAsync([]));
        Assert.Equal(2, await stream.WriteAsync(null));
        AssertPage(await stream.ReadAsync(), ["a", "b\0", null], next: 3, ended: false);
        await stream.CloseAsync();
        await stream.CloseAsync();

        AssertPage(await stream.ReadAsync(limit: 2), ["a", "b\0"], next: 2, ended: false);
        AssertPage(await stream.ReadAsync(from: 2, limit: 1), [null], next: 3, ended: true);
        AssertPage(await stream.ReadAsync(from: 9), [], next: 9, ended: true);
        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => stream.WriteAsync("c"));
        Assert.Contains("closed", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(0, await run.Stream<string>("another").WriteAsync("x"));

        static void AssertPage(StreamPage<string?> page, string?[] values, long next, bool ended)
        {
            Assert.Equal(values, page.Items.Select(item => item.Value));
            Assert.Equal((next, ended), (page.Next, page.Ended));
        }
    }

    [Fact]
    public async Task The_end_of_a_run_ends_its_streams_and_a_retry_opens_them_again()
    {
        await using var engine = await Engine.StartAsync(_waits);
        var run = await engine.StartRunAsync(_waits, 0);
        var stream = run.Stream<int>("log");
        var (following, silent) = (FollowAsync(stream, from: 1), FollowAsync(run.Stream<int>("never_written")));
        await stream.WriteManyAsync(Enumerable.Range(0, 2500));

        await run.CancelAsync();

        Assert.Equal(Enumerable.Range(1, 2499), (await following).Select(item => item.Value));
        Assert.Empty(await silent);
        Assert.Contains("ended", (await Assert.ThrowsAsync<DelphiConflictException>(() => stream.WriteAsync(0))).Message, StringComparison.Ordinal);
        await run.RetryAsync();
        Assert.Equal(2500, await stream.WriteAsync(0));
    }

    [Fact]
    public async Task What_a_failed_attempt_wrote_stays_and_names_its_attempt_even_in_a_transactional_step()
    {
        var flow = new Flow<int, int>(n => n.Do("talk", TalkAsync, step => step.Transactional()));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        var items = await FollowAsync(run.Stream<string>("log"));

        Assert.Equal(["talk 1 begun", "talk 2 begun", "talk 2 done"], items.Select(item => $"{item.Step} {item.Attempt} {item.Value}"));

        static async Task TalkAsync(int input, StepContext context)
        {
            await context.Stream<string>("log").WriteAsync("begun");
            await context.Stream<string>("log").WriteAsync(context.Attempt > 1 ? "done" : throw new IOException("Cut off."));
        }
    }

    [Fact]
    public async Task An_attempt_that_has_lost_its_lease_can_neither_write_nor_close()
    {
        var (gate, contexts) = (new Gate(), new List<StepContext>());
        var flow = new Flow<int, int>(n => n.Then("hold", (value, context) =>
        {
            contexts.Add(context);
            return gate.PassAsync(value, context.CancellationToken);
        }));
        await using var first = await Engine.StartAsync(flow);
        var run = await first.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        await first.StopAsync();
        await using var second = await Engine.StartAsync([flow], first.Database);
        await gate.UntilArrivalsAsync(2);

        await Assert.ThrowsAsync<OperationCanceledException>(() => contexts[0].Stream<string>("log").WriteAsync("stale"));
        await Assert.ThrowsAsync<OperationCanceledException>(() => contexts[0].Stream<string>("log").CloseAsync());
        await contexts[1].Stream<string>("log").WriteAsync("fresh");
        gate.Open();

        Assert.Equal("fresh", Assert.Single(await FollowAsync(run.Stream<string>("log"))).Value);
    }

    [Fact]
    public async Task A_write_whose_commit_got_no_reply_is_stored_once()
    {
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([_waits], proxy.ConnectionString, add: delphi => delphi.ClientOnly());
        var stream = (await engine.StartRunAsync(_waits, 0)).Stream<string>("log");
        await stream.WriteAsync("before");

        var cut = proxy.CutBeforeReply("unanswered");
        Assert.Equal(1, await stream.WriteManyAsync(["unanswered", "too"]));
        await cut.WaitAsync(RunWaits.MaxWait);

        Assert.Equal(["before", "unanswered", "too"], (await stream.ReadAsync()).Items.Select(item => item.Value));
    }

    [Fact]
    public async Task A_steps_write_waits_out_an_outage_and_is_stored_once()
    {
        var gate = new Gate();
        var flow = new Flow<int, long>(n => n.Then(
            "talk", async (value, step) => await step.Stream<string>("log").WriteAsync(await gate.PassAsync("unanswered")), step => step.Retry(0)));
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, options => options.Database.OutageTolerance = TimeSpan.Zero);
        var run = await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();

        var cut = proxy.CutBeforeReply("unanswered");
        proxy.CutAll();
        gate.Open();
        await cut.WaitAsync(RunWaits.MaxWait);

        await using var reader = await Engine.StartAsync([], engine.Database, EngineHelpers.ClientOnly);
        Assert.Equal(RunStatus.Completed, (await reader.Client.GetRun(run.Id).UntilAsync(details => details.EndedAt is not null, "its end")).Status);
        Assert.Single(await FollowAsync(reader.Client.GetRun(run.Id).Stream<string>("log")));
    }

    [Fact]
    public async Task Bad_requests_are_refused_and_store_nothing()
    {
        await using var engine = await Engine.StartAsync([_waits], configure: options => options.Limits.MaxPayloadBytes = 100);
        var run = await engine.StartRunAsync(_waits, 0);
        var (stream, missing) = (run.Stream<string>("log"), engine.Client.GetRun(Guid.NewGuid()).Stream<int>("log"));

        await Assert.ThrowsAsync<DelphiLimitException>(() => stream.WriteManyAsync(["small", new('x', 100)]));
        await Assert.ThrowsAsync<DelphiValidationException>(() => stream.ReadAsync(from: -1));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => missing.WriteAsync(1));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => FollowAsync(missing));
        Assert.Throws<DelphiValidationException>(() => run.Stream<int>("a/b"));
        Assert.Empty((await stream.ReadAsync()).Items);
    }

    private static async Task<List<StreamItem<T>>> FollowAsync<T>(RunStream<T> stream, long from = 0)
    {
        using var timeout = new CancellationTokenSource(RunWaits.MaxWait);
        return await stream.FollowAsync(from, timeout.Token).ToListAsync();
    }
}
