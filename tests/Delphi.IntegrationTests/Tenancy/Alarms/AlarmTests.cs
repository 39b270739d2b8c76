using System.Collections.Concurrent;
using Azure.Storage.Queues;
using Delphi.Functions.Alarms;
using Delphi.Tenancy.Alarms;
using Delphi.Tenancy.Sweeps;
using Delphi.TestSupport.Proxy;
using Delphi.TestSupport.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Tenancy.Alarms;

/// <summary>No hint is sent and no timer ticks. The tests deliver each alarm themselves.</summary>
public sealed class AlarmTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly RecordingQueue _queue = new();

    [Fact]
    public async Task Processes_that_start_and_drain_many_runs_share_one_alarm_which_sets_no_other_when_all_is_done()
    {
        await using var first = await StartAsync();
        await using var second = await StartAsync(first.Platform);
        await AddAsync(first, "a", "b", "c");
        for (var n = 0; n < 12; n++)
        {
            await Task.WhenAll(first.StartRunAsync("a"), second.StartRunAsync("b"), second.StartRunAsync("c"));
            await (n % 2 == 0 ? first : second).SettleAsync();
        }

        Assert.Equal(Hour, Assert.Single(_queue.Sent).Delay);
        await TenantHost.SetClockAheadAsync(first.Platform, 1);
        await RingAsync(first, _queue.Take().Message);
        Assert.Empty(_queue.Sent);
    }

    [Fact]
    public async Task An_alarm_is_set_before_the_run_is_committed()
    {
        await using var host = await StartAsync(periodMinutes: 0.01);
        await AddAsync(host, "acme");
        await host.SettleAsync();
        await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(host.Platform, "SELECT max(stays_until) < now() FROM delphi.alarms"), "its end");
        _queue.Sent.Clear();
        await using var holder = await Sql.HoldCommitsAsync(host.Platform, "delphi.runs");

        var starting = host.StartRunAsync("acme");

        await Wait.UntilAsync(() => !_queue.Sent.IsEmpty, "the alarm");
        Assert.False(starting.IsCompleted);
        await holder.ScalarAsync<object>("COMMIT");
        await starting;
    }

    [Fact]
    public async Task A_wait_of_ten_days_is_a_chain_that_duplicates_do_not_double_and_whose_last_alarm_rings_a_lead_early()
    {
        await using var host = await StartAsync();
        await AddAsync(host, "acme");
        var run = await host.StartRunAsync("acme", options: new() { Delay = TimeSpan.FromDays(10) });
        await host.SettleAsync();
        var (hours, delays) = (0, new List<TimeSpan>());
        while (delays.Count < 3)
        {
            var (message, delay) = _queue.Take();
            delays.Add(delay);
            await TenantHost.SetClockAheadAsync(host.Platform, hours += (int)Math.Ceiling(delay.TotalHours));

            // A process of its own each time, as after scaling to zero.
            await using var woken = await StartAsync(host.Platform);
            await RingAsync(woken, message);
            await RingAsync(woken, delays.Count < 3 ? message : "not one of Delphi's");
            await (delays.Count == 3 ? run.ResultAsync() : Task.CompletedTask);
        }

        Assert.Equal([Hour, _queue.LongestDelay], delays[..2]);
        Assert.InRange(TimeSpan.FromDays(10) - delays.Aggregate((sum, each) => sum + each), TimeSpan.FromSeconds(20), TimeSpan.FromMinutes(5));
    }

    [Fact]
    public async Task An_alarm_that_cannot_reach_the_database_sets_another_and_each_waits_twice_as_long()
    {
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var host = await StartAsync(proxy.ConnectionString, periodMinutes: 10);
        proxy.Refuse = true;
        proxy.CutAll();

        await RingAsync(host, "");
        var first = _queue.Take();
        await RingAsync(host, first.Message);

        Assert.Equal((10, 20), (first.Delay.TotalMinutes, _queue.Take().Delay.TotalMinutes));
        await host.Engine.Logs.UntilAsync("An alarm could not be answered");
        proxy.Refuse = false;
    }

    [Fact]
    public async Task An_alarm_that_runs_out_of_time_hands_on_only_what_is_left_of_its_stay()
    {
        await using var host = await StartAsync();
        var until = DateTime.UtcNow.AddSeconds(3);

        await host.Engine.Services.GetRequiredService<AlarmHandler>().HandleAsync(new Alarm(until, until).Message, new CancellationToken(true));

        await Wait.UntilAsync(() => _queue.Sent.Any(sent => !sent.Message.StartsWith("retry", StringComparison.Ordinal)), "its successor");
        Assert.All(_queue.Sent, sent => Assert.Equal(TimeSpan.Zero, sent.Delay));
        var latest = (DateTime.UtcNow > until ? DateTime.UtcNow : until).AddSeconds(2);
        Assert.InRange(_queue.Sent.Max(sent => Alarm.StaysUntilOf(sent.Message)), until, latest);
    }

    [Fact]
    public async Task An_alarm_that_is_staying_has_a_successor_in_case_its_instance_dies_and_a_later_one_takes_over()
    {
        await using var host = await TenantHost.StartAsync(
            options => options.Alarms.Lead = TimeSpan.FromMinutes(10), delphi => delphi.Services.AddSingleton<IAlarmQueue>(_queue));
        await AddAsync(host, "acme");
        await host.StartRunAsync("acme", options: new() { Delay = TimeSpan.FromMinutes(70) });
        await host.SettleAsync();
        await TenantHost.SetClockAheadAsync(host.Platform, 1);
        await using var woken = await TenantHost.StartAsync(
            options => options.Alarms.Lead = TimeSpan.FromMinutes(10), delphi => delphi.Services.AddSingleton<IAlarmQueue>(_queue), host.Platform);
        _queue.Sent.Clear();

        var first = RingAsync(woken, "");
        await Wait.UntilAsync(() => !_queue.Sent.IsEmpty, "its successor");
        Assert.False(first.IsCompleted);
        using var stop = new CancellationTokenSource();
        var second = woken.Engine.Services.GetRequiredService<AlarmHandler>().HandleAsync("", stop.Token);

        await first;
        Assert.False(second.IsCompleted);
        await stop.CancelAsync();
        await second;
    }

    [Fact]
    public async Task The_wake_timer_replaces_an_alarm_that_never_rang_and_says_so_and_in_the_end_finds_the_work_itself()
    {
        await using var host = await StartAsync();
        await AddAsync(host, "acme");
        var run = await host.StartRunAsync("acme", options: new() { Delay = TimeSpan.FromDays(1) });
        await host.SettleAsync();
        _queue.Take();
        await TenantHost.SetClockAheadAsync(host.Platform, 2);

        await using var timer = await StartAsync(host.Platform);
        await timer.Engine.Services.GetRequiredService<TimerTicks>().TickAsync(Sweep.Wake, TimeSpan.FromMinutes(10), CancellationToken.None);

        await Wait.UntilAsync(() => !_queue.Sent.IsEmpty, "the new alarm");
        Assert.InRange(Assert.Single(_queue.Sent).Delay.TotalHours, 21.9, 22);
        await timer.Engine.Logs.UntilAsync("1 alarms in test have not rung");

        // That one is dropped too.
        await TenantHost.SetClockAheadAsync(host.Platform, 25);
        await timer.Engine.Services.GetRequiredService<TimerTicks>().TickAsync(Sweep.Wake, TimeSpan.FromMinutes(10), CancellationToken.None);
        Assert.Equal(2, await run.ResultAsync());
    }

    [Fact]
    public async Task While_storage_is_away_calls_succeed_and_a_timer_finds_the_work_and_the_alarm_is_set_on_its_return()
    {
        await using var storage = await Azurite.StartAsync();
        await storage.StopAsync();
        var options = new QueueClientOptions { MessageEncoding = QueueMessageEncoding.Base64, Retry = { MaxRetries = 0 } };
        var queue = new QueueClient(storage.ConnectionString, "alarms", options);
        await using var host = await TenantHost.StartAsync(o => o.Alarms.Period = TimeSpan.FromSeconds(1), delphi => delphi.AddAlarms(queue));
        await host.AddAsync("acme");

        var run = await host.StartRunAsync("acme");
        await host.SettleAsync();

        Assert.Equal(2, await run.ResultAsync());
        await host.Engine.Logs.UntilAsync("An alarm could not be put into");
        await storage.RestartAsync();
        await Wait.UntilAsync(async () => await queue.ExistsAsync() && (await queue.PeekMessageAsync()).Value is not null, "an alarm to ring");
        Assert.NotEqual(default, Alarm.StaysUntilOf(StorageAlarmQueue.Decode((await queue.PeekMessageAsync()).Value.MessageText)));

        var alarms = host.Engine.Services.GetRequiredService<IAlarmQueue>();
        await alarms.SendAsync("", alarms.LongestDelay, CancellationToken.None);
    }

    [Fact]
    public void Alarms_are_refused_in_a_host_with_one_tenant() => Assert.Contains(
        "AddTenants",
        Assert.Throws<InvalidOperationException>(
            () => new ServiceCollection().AddDelphi("Host=localhost").AddAlarms(new(new Uri("http://127.0.0.1/account/alarms")))).Message,
        StringComparison.Ordinal);

    // A call does not wait long for its alarm, and until that is on record another process would rightly set its own.
    private static async Task AddAsync(TenantHost host, params string[] tenants)
    {
        await host.AddAsync(tenants);
        await host.Engine.Services.GetRequiredService<AlarmSetter>().WhenSetAsync(RunWaits.MaxWait);
    }

    private static Task RingAsync(TenantHost host, string message) =>
        host.Engine.Services.GetRequiredService<AlarmHandler>().HandleAsync(message, CancellationToken.None).WaitAsync(RunWaits.MaxWait);

    private Task<TenantHost> StartAsync(string? platform = null, double periodMinutes = 60) => TenantHost.StartAsync(
        options =>
        {
            (options.Alarms.Period, options.Worker.Lease) = (TimeSpan.FromMinutes(periodMinutes), Hour);
            options.Database.OutageTolerance = TimeSpan.FromSeconds(1);
        },
        delphi => delphi.Services.AddSingleton<IAlarmQueue>(_queue),
        platform);

    private sealed class RecordingQueue : IAlarmQueue
    {
        public ConcurrentQueue<(string Message, TimeSpan Delay)> Sent { get; } = [];

        public string Name => "test";

        public TimeSpan LongestDelay => TimeSpan.FromDays(7);

        public (string Message, TimeSpan Delay) Take()
        {
            var only = Assert.Single(Sent);
            Sent.Clear();
            return only;
        }

        // A delay is short by the moments that setting it took.
        public Task SendAsync(string message, TimeSpan delay, CancellationToken cancellation)
        {
            Sent.Enqueue((message, Math.Round(delay.TotalMinutes) == 60 ? Hour : delay));
            return Task.CompletedTask;
        }
    }
}
