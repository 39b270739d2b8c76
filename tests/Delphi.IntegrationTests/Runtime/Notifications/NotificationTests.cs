using System.Collections.Concurrent;
using System.Diagnostics;
using Delphi.TestSupport.Proxy;
using Npgsql;

namespace Delphi.IntegrationTests.Runtime.Notifications;

public sealed class NotificationTests
{
    private const string Works = "LISTEN/NOTIFY works";
    private const string Polls = "LISTEN/NOTIFY does not work, so new work is found by polling";

    private readonly Flow<int, int> _flow = EngineHelpers.Increment();

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_listening_worker_hears_of_a_run_that_another_process_starts()
    {
        await using var worker = await Engine.StartAsync([_flow], configure: EngineHelpers.NeverPoll);
        await worker.Logs.UntilAsync(Works);
        await using var client = await Engine.StartAsync([_flow], worker.Database, EngineHelpers.ClientOnly);

        for (var n = 0; n < 3; n++)
        {
            Assert.Equal(n + 1, await client.RunAsync(_flow, n));
        }
    }

    [Fact]
    [DirectConnection("It sets the search path at login.")]
    public async Task Where_notifications_vanish_the_worker_says_so_and_polls_ever_less_often()
    {
        // Like a pooler in transaction mode, this accepts LISTEN and NOTIFY and delivers nothing.
        var database = new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync()) { SearchPath = "public,pg_catalog" }.ToString();
        await Sql.ExecuteAsync(database, "CREATE FUNCTION public.pg_notify(text, text) RETURNS void LANGUAGE sql AS ''");
        await using var worker = await Engine.StartAsync([_flow], database, options =>
            (options.Worker.PollInterval, options.Worker.MaxPollInterval) = (TimeSpan.FromMilliseconds(20), TimeSpan.FromMilliseconds(400)));
        await using var client = await Engine.StartAsync([_flow], database, EngineHelpers.ClientOnly);

        await worker.Logs.UntilAsync($"{Polls} until it does. A test message did not arrive within 3 s.");
        Assert.Equal(2, await client.RunAsync(_flow, 1));

        ConcurrentQueue<long> looks = [];
        (await worker.StoreAsync()).Committed += transaction =>
        {
            if (transaction.IsByWorker)
            {
                looks.Enqueue(Stopwatch.GetTimestamp());
            }
        };
        await Wait.UntilAsync(
            () => looks.ToArray() is [.., var first, _, _, var last] && Stopwatch.GetElapsedTime(first, last).TotalMilliseconds >= 1100,
            "three pauses of the longest interval");
        Assert.DoesNotContain(worker.Logs.Lines, line => line.Contains(Works, StringComparison.Ordinal));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_listener_that_dies_without_a_sound_is_noticed_and_replaced_and_misses_nothing()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var client = await Engine.StartAsync([_flow], database, EngineHelpers.ClientOnly);
        await using var worker = await Engine.StartAsync([_flow], proxy.ConnectionString, EngineHelpers.NeverPoll);
        await worker.Logs.UntilAsync(Works);
        var reports = Count(Works);

        Assert.Equal(1, proxy.Silence("LISTEN "));

        Assert.Equal(2, await client.RunAsync(_flow, 1));
        await worker.Logs.UntilAsync(Polls);
        await Wait.UntilAsync(() => Count(Works) > reports, "the worker to listen again");
        Assert.Equal(3, await client.RunAsync(_flow, 2));

        int Count(string text) => worker.Logs.Lines.Count(line => line.Contains(text, StringComparison.Ordinal));
    }
}
