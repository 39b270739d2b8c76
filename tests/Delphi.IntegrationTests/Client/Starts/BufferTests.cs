using System.Diagnostics;
using System.Net;
using System.Text.Json;
using Delphi.Samples;
using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Client.Starts;

public sealed class BufferTests
{
    private const string Count = "SELECT count(*) FROM delphi.runs";

    private static readonly StartOptions Buffered = new() { Durability = Durability.Buffered };

    private readonly Flow<string, int> _flow = new(text => text.Then("measure", t => t.Length));

    [Fact]
    public async Task A_run_can_be_read_signalled_or_cancelled_straight_after_its_start_from_any_host()
    {
        var waiting = new AwaitReply();
        await using var here = await Engine.StartAsync(waiting);
        await using var elsewhere = await Engine.StartAsync([waiting], here.Database);
        var (input, reply) = (JsonElement.Parse("0"), JsonElement.Parse("7"));

        foreach (var client in (DelphiClient[])[here.Client, elsewhere.Client])
        {
            for (var i = 0; i < 10; i++)
            {
                await StartAndAsync(client, async run => Assert.Equal(RunStatus.Running, (await run.GetAsync()).Status));

                var signalled = await StartAndAsync(client, run => run.SignalAsync(AwaitReply.Reply, reply));
                Assert.Equal(7, (await signalled.ResultAsync()).GetInt32());

                var cancelled = await StartAndAsync(client, run => run.CancelAsync());
                Assert.Equal(RunStatus.Cancelled, (await cancelled.FailureAsync()).Status);
            }
        }

        // Another host waits for a buffered run only until it is two seconds old, which a stalled machine can outlast.
        async Task<RunHandle<JsonElement>> StartAndAsync(DelphiClient client, Func<RunHandle, Task> use)
        {
            for (var tries = 1; ; tries++)
            {
                var began = Stopwatch.GetTimestamp();
                var run = await here.StartRunAsync(waiting, input, Buffered);
                try
                {
                    await use(client.GetRun(run.Id));
                    return run;
                }
                catch (DelphiNotFoundException) when (tries < 3 && client != here.Client && Stopwatch.GetElapsedTime(began).TotalSeconds > 1.99)
                {
                }
            }
        }
    }

    [Fact]
    public async Task Buffered_starts_keep_their_options()
    {
        await using var engine = await Engine.StartAsync(_flow);

        var run = await (await engine.StartRunAsync(_flow, "é\"", Buffered with { Delay = TimeSpan.FromHours(1), Tags = ["a", "ü"] })).GetAsync();

        Assert.Equal((RunStatus.Delayed, "é\""), (run.Status, run.Input.GetString()));
        Assert.Equal(["a", "ü"], run.Tags);
    }

    [Fact]
    public async Task The_buffer_rides_out_an_outage_and_refuses_what_does_not_fit()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString, options =>
        {
            (options.Buffer.MaxStarts, options.Buffer.MaxBytes, options.Buffer.WaitForRoom) = (50, 1000, TimeSpan.Zero);
            options.Database.OutageTolerance = TimeSpan.FromMilliseconds(100);
        });
        await engine.RunAsync(_flow, "");

        proxy.Refuse = true;
        List<RunHandle<int>> runs = [await engine.StartRunAsync(_flow, "x", Buffered)];
        var tooLarge = await Assert.ThrowsAsync<DelphiBusyException>(() => engine.StartRunAsync(_flow, new string('x', 999), Buffered));
        while (runs.Count < 50)
        {
            runs.Add(await engine.StartRunAsync(_flow, "x", Buffered));
        }

        var tooMany = await Assert.ThrowsAsync<DelphiBusyException>(() => engine.StartRunAsync(_flow, "x", Buffered));
        await engine.Logs.UntilAsync("They are kept and tried again");
        proxy.Refuse = false;

        Assert.Contains("1,000", tooLarge.Message, StringComparison.Ordinal);
        Assert.Contains("holds 50 starts", tooMany.Message, StringComparison.Ordinal);
        await Wait.UntilAsync(
            async () => await Sql.ScalarAsync<long>(database, $"{Count} WHERE status = 'COMPLETED'") == 51, "every run to complete");
        Assert.Equal(51, await Sql.ScalarAsync<long>(database, Count));
    }

    [Fact]
    public async Task A_start_waits_for_room_when_it_may()
    {
        await using var engine = await Engine.StartAsync(
            [_flow], configure: options => (options.Buffer.MaxStarts, options.Buffer.WaitForRoom) = (3, RunWaits.MaxWait));

        var runs = await Task.WhenAll(Enumerable.Range(0, 60).Select(n => engine.StartRunAsync(_flow, new string('x', n), Buffered)));

        Assert.Equal(Enumerable.Range(0, 60), await Task.WhenAll(runs.Select(run => run.ResultAsync())));
    }

    [Fact]
    public async Task A_buffered_commit_whose_reply_is_lost_is_not_doubled()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString, EngineHelpers.ClientOnly);
        await engine.StartRunAsync(_flow, "");

        var cut = proxy.CutBeforeReply("COPY delphi.history");
        await (await engine.StartRunAsync(_flow, "x", Buffered)).GetAsync();

        await cut.WaitAsync(RunWaits.MaxWait);
        Assert.Equal(2, await Sql.ScalarAsync<long>(database, Count));
        Assert.DoesNotContain(engine.Logs.Lines, line => line.StartsWith("Error", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Stopping_waits_for_the_buffer()
    {
        await using var engine = await Engine.StartAsync([_flow], configure: EngineHelpers.ClientOnly);
        await engine.StartRunAsync(_flow, "");
        await using var blocker = await Sql.ConnectAsync(engine.Database);
        await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.runs");
        for (var i = 0; i < 3000; i++)
        {
            await engine.StartRunAsync(_flow, "x", Buffered);
        }

        var stopping = engine.StopAsync();
        await blocker.ScalarAsync<object>("COMMIT");
        await stopping;

        Assert.Equal(3001, await blocker.ScalarAsync<long>(Count));
    }

    [Fact]
    public async Task A_full_buffer_answers_429_to_the_tenant_that_filled_it_and_serves_the_others()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(
            options => (options.Buffer.MaxStarts, options.Buffer.WaitForRoom) = (2, TimeSpan.Zero)));
        await api.AddTenantAsync("globex");
        await using var blocker = await Sql.ConnectAsync(await api.AddTenantAsync("acme"));
        await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.runs");
        string[] held = [await api.StartRunAsync("acme", "echo", "1"), await api.StartRunAsync("acme", "echo", "2")];

        var refused = (await api.PostAsync("tenants/acme/workflows/echo/runs", "3"))
            .IsProblem(HttpStatusCode.TooManyRequests, "Delphi:Buffer:MaxStarts");
        await api.UntilAsync(await api.StartRunAsync("globex", "echo", "4"));

        Assert.Equal(TimeSpan.FromSeconds(1), refused.Headers.RetryAfter?.Delta);
        await blocker.ScalarAsync<object>("COMMIT");
        await Task.WhenAll(held.Select(run => api.UntilAsync(run)));
    }

    [Fact]
    public async Task A_Functions_invocation_lasts_until_its_buffered_start_is_written()
    {
        await using var app = await FunctionsApi.StartAsync(settings => settings["Delphi__Dispatch__Hints"] = "None");
        var database = await app.AddTenantAsync("acme");
        await using var blocker = await Sql.ConnectAsync(database);
        await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.runs");

        var starting = app.StartRunAsync("acme", "echo", "1");
        await TenantHost.UntilBlockedByAsync(database, blocker);
        Assert.True(app.Host.Invocations[^1].IsRunning);
        await blocker.ScalarAsync<object>("COMMIT");
        await starting;
        await app.Host.KillAsync();

        Assert.Equal(1, await blocker.ScalarAsync<long>(Count));
    }
}
