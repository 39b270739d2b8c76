namespace Delphi.IntegrationTests.Features.Streams;

public sealed class FollowerTests
{
    private static readonly Signal<int> Go = new("go");

    private readonly Flow<int, int> _waits = new(n => n.WaitFor(Go));

    [Fact]
    public async Task Idle_followers_share_one_poll_and_those_of_one_stream_share_their_reads()
    {
        using var statements = new StatementCounter();
        using var stop = new CancellationTokenSource(RunWaits.MaxWait);
        await using var writer = await Engine.StartAsync(_waits);
        await using var reader = await Engine.StartAsync([], writer.Database, EngineHelpers.ClientOnly, statements.AddTo);
        var run = await writer.StartRunAsync(_waits, 0);
        var followed = reader.Client.GetRun(run.Id);
        var followers = Enumerable.Range(0, 1000).Select(n => followed.Stream<int>($"s{n % 10}").FollowAsync(0, stop.Token).FirstAsync().AsTask())
            .ToList();
        await using var echoes = followed.Stream<int>("echo").FollowAsync(0, stop.Token).GetAsyncEnumerator();
        await EchoAsync();

        statements.Take();
        await EchoAsync();
        Assert.InRange(statements.Take(), 3, 250);

        await Task.WhenAll(Enumerable.Range(0, 10).Select(n => run.Stream<int>($"s{n}").WriteAsync(n)));
        Assert.Equal(Enumerable.Range(0, 1000).Select(n => n % 10), (await Task.WhenAll(followers)).Select(item => item.Value));
        Assert.InRange(statements.Take(), 10, 500);

        // Another process's write is found only by a poll.
        async Task EchoAsync()
        {
            for (var n = 0; n < 5; n++)
            {
                var next = echoes.MoveNextAsync();
                await run.Stream<int>("echo").WriteAsync(n);
                Assert.True(await next);
            }
        }
    }

    [Fact]
    public async Task A_follower_hears_that_another_process_has_closed_the_stream_or_ended_the_run()
    {
        using var stop = new CancellationTokenSource(RunWaits.MaxWait);
        await using var writer = await Engine.StartAsync(_waits);
        await using var reader = await Engine.StartAsync([], writer.Database, EngineHelpers.ClientOnly);
        var run = await writer.StartRunAsync(_waits, 0);
        var followed = reader.Client.GetRun(run.Id);
        var closed = followed.Stream<int>("closed").FollowAsync(from: 9, stop.Token).ToListAsync();
        var silent = followed.Stream<int>("silent").FollowAsync(0, stop.Token).ToListAsync();

        await run.Stream<int>("closed").CloseAsync();
        Assert.Empty(await closed);
        await run.SignalAsync(Go, 1);
        Assert.Empty(await silent);
    }

    [Fact]
    public async Task An_idle_follower_is_refused_once_its_tenant_is_suspended()
    {
        using var stop = new CancellationTokenSource(RunWaits.MaxWait);
        await using var host = await TenantHost.StartAsync();
        await host.AddAsync("acme");
        var stream = (await host.StartRunAsync("acme")).Stream<int>("log");
        await stream.WriteAsync(1);
        await using var items = stream.FollowAsync(0, stop.Token).GetAsyncEnumerator();
        await items.MoveNextAsync();
        var next = items.MoveNextAsync().AsTask();

        await host.Registry.SuspendAsync("acme");

        await Assert.ThrowsAsync<DelphiConflictException>(() => next);
    }
}
