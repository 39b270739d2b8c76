using System.Net.ServerSentEvents;
using Delphi.Benchmarks.Harness;
using Delphi.FunctionsHost.Metadata;
using Delphi.TestSupport.Http;

namespace Delphi.Benchmarks.Flex;

/// <summary>How late work begins, and how many executions it takes, on the stand-in for Flex Consumption.</summary>
internal static class WakeUps
{
    private const int Tenants = 40;

    public static async Task RunAsync(Bench bench)
    {
        await PunctualityAsync(bench, "alarms", _ => { });
        await PunctualityAsync(bench, "0.1's timers", settings =>
        {
            settings.Remove("DelphiAlarmQueue");
            (settings["DelphiWakeSchedule"], settings["DelphiCronSchedule"]) = ("*/10 * * * * *", "*/20 * * * * *");
            settings["DelphiTimeoutsSchedule"] = "*/30 * * * * *";
        });
        await ViewersAsync(bench);
        await FromZeroAsync(bench);
        await BusyAsync(bench);
        await KilledAsync(bench);
    }

    private static void WithoutTimers(Dictionary<string, string> settings) =>
        Array.ForEach(["Wake", "Cron", "Timeouts"], timer => settings[$"AzureWebJobs.Delphi{timer}.Disabled"] = "true");

    // Each sleep has a tenant to itself, or it might find a drain that another had brought.
    private static async Task PunctualityAsync(Bench bench, string by, Action<Dictionary<string, string>> change)
    {
        await using var app = await Deployment.StartAsync(bench, 200 + Tenants, change);
        for (var n = 0; n < Tenants; n++)
        {
            (await app.Api.PutAsync($"tenants/t{200 + n}/schedules/s", """{"workflow":"echo","cron":"* * * * *","input":1}"""))
                .Is(System.Net.HttpStatusCode.OK);
        }

        var (random, sleeps) = (new Random(1), new List<(string, double)>());
        for (var n = 0; n < 200; n++)
        {
            sleeps.Add(await SleepAsync(app, n, Math.Round(1 + (random.NextDouble() * 89), 2)));
            await Task.Delay(300);
        }

        await app.UntilAsync("SELECT bool_and(status = 'COMPLETED') FROM delphi.runs WHERE workflow = 'reminder'");
        await app.UntilAsync($"SELECT count(*) >= 3 * {Tenants} FROM delphi.runs WHERE workflow = 'echo' AND status = 'COMPLETED'");
        Report($"Sleeps of 1 to 90 s, by {by}", await LatenessAsync(app, sleeps));
        Report($"Firings on the minute in {Tenants} tenants, by {by}", await app.Db.ScalarAsync<double[]>("""
            SELECT array_agg(extract(epoch FROM created_at - date_trunc('minute', created_at))::float8 * 1000)
            FROM delphi.runs WHERE workflow = 'echo'
            """));
    }

    private static async Task ViewersAsync(Bench bench)
    {
        await using var app = await Deployment.StartAsync(bench, 16, WithoutTimers);
        foreach (var viewers in (int[])[0, 200])
        {
            var sleeps = await Task.WhenAll(Enumerable.Range(0, 16).Select(n => SleepAsync(app, n, 25 + n)));
            var watching = Task.WhenAll(Enumerable.Range(0, viewers).Select(n => WatchAsync(app.Api, sleeps[n % 16].Run)));
            List<double> health = [];
            while (!await app.Db.ScalarAsync<bool>("SELECT bool_and(status = 'COMPLETED') FROM delphi.runs"))
            {
                await Task.Delay(200);
                var clock = Stopwatch.StartNew();
                (await app.Api.GetAsync("health")).Is(System.Net.HttpStatusCode.OK);
                health.Add(clock.Elapsed.TotalMilliseconds);
            }

            await watching;
            Report($"16 sleeps on 16 slots with {viewers} viewers", await LatenessAsync(app, sleeps));
            Report("  the answer to a health check", health);
        }
    }

    private static async Task FromZeroAsync(Bench bench)
    {
        var apps = new List<Deployment>();
        while (apps.Count < 5)
        {
            apps.Add(await Deployment.StartAsync(bench, 1, WithoutTimers));
        }

        // Apart in time, so that their cold starts do not share the machine.
        var results = await Task.WhenAll(apps.Select(async (app, n) =>
        {
            await using var _ = app;
            await Task.Delay(TimeSpan.FromSeconds(25 + (n * 7)));
            await app.Api.Flex.WhenAtZeroAsync();
            var quick = await CountAsync(app, () => app.Api.StartRunAsync("t0", "chain3", """{"n":1}"""));
            (string, double) sleep = default;
            var slow = await CountAsync(app, async () =>
            {
                sleep = await SleepAsync(app, 0, 100);
                await app.Api.Flex.WhenAtZeroAsync();
                Trial.Require(await app.Db.ScalarAsync<bool>("SELECT bool_or(status <> 'COMPLETED') FROM delphi.runs"), "zero comes first");
            });
            return (Quick: quick, Slow: slow, Late: (await LatenessAsync(app, [sleep]))[0]);
        }));
        Report("A sleep of 100 s, from zero", [.. results.Select(each => each.Late)]);
        Bench.Report(
            "Executions for a lone run of three steps, from zero to zero (median)", Bench.Median(results.Select(each => each.Quick.Count)), "");
        Bench.Report("  billed", Bench.Median(results.Select(each => each.Quick.Billed)), "s");
        Bench.Report("Executions for a lone run with that sleep (median)", Bench.Median(results.Select(each => each.Slow.Count)), "");
        Bench.Report("  billed", Bench.Median(results.Select(each => each.Slow.Billed)), "s");

        static async Task<(double Count, double Billed)> CountAsync(Deployment app, Func<Task> start)
        {
            var began = DateTimeOffset.UtcNow;
            await start();
            await app.UntilAllCompletedAsync();
            await app.Api.Flex.WhenAtZeroAsync();
            var calls = app.InvocationsSince(began);
            return (calls.Count, Deployment.BilledSeconds(calls));
        }
    }

    private static async Task BusyAsync(Bench bench)
    {
        const int Runs = 1200;
        await using var app = await Deployment.StartAsync(bench, Tenants, WithoutTimers);
        var began = DateTimeOffset.UtcNow;
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
        for (var n = 0; n < Runs && await pace.WaitForNextTickAsync(); n++)
        {
            await (n % 2 == 0 ? app.Api.StartRunAsync($"t{n % Tenants}", "chain3", """{"n":1}""") : (Task)SleepAsync(app, n % Tenants, 30));
        }

        var alarms = app.InvocationsSince(began).Count(call => call.FunctionName == "DelphiAlarm") / (DateTimeOffset.UtcNow - began).TotalMinutes;
        await app.UntilAllCompletedAsync();
        Bench.Report("Executions for each of 10 runs a second, half with a sleep of 30 s", app.InvocationsSince(began).Count / (double)Runs, "");
        Bench.Report("  alarms", alarms, "a minute");
    }

    private static async Task KilledAsync(Bench bench)
    {
        await using var app = await Deployment.StartAsync(bench, 1, WithoutTimers);
        await app.Db.ExecuteAsync("CREATE TABLE sample_reservations (id bigint GENERATED ALWAYS AS IDENTITY, tenant text, sku text, quantity int)");
        List<double> times = [];
        while (times.Count < 3)
        {
            await using (var stock = await app.Db.ConnectAsync())
            {
                await stock.ScalarAsync<object?>("BEGIN; LOCK sample_reservations");
                await app.Api.StartRunAsync("t0", "order", """{"sku":"pen","quantity":1,"amount":5,"address":"here"}""");
                await app.UntilAsync($"SELECT EXISTS (SELECT FROM pg_stat_activity WHERE {stock.ProcessID} = ANY (pg_blocking_pids(pid)))");
                await Task.WhenAll(app.Api.Flex.KillAsync(FunctionInfo.HttpGroup), app.Api.Flex.KillAsync("DelphiAlarm"));
            }

            var clock = Stopwatch.StartNew();
            await app.UntilAllCompletedAsync();
            times.Add(clock.Elapsed.TotalSeconds);
        }

        Bench.Report("From killing every instance to the run's end, with a lease of 30 s (median)", Bench.Median(times), "s");
    }

    private static async Task<(string Run, double Seconds)> SleepAsync(Deployment app, int tenant, double seconds) =>
        (await app.Api.StartRunAsync($"t{tenant}", "reminder", $$"""{"seconds":{{seconds}}}"""), seconds);

    // From the sleep's end, by the database's clock, until the step after it has run.
    private static async Task<List<double>> LatenessAsync(Deployment app, IEnumerable<(string Run, double Seconds)> sleeps)
    {
        List<double> late = [];
        foreach (var (run, seconds) in sleeps)
        {
            var history = (await app.Api.GetAsync($"{run}/history"))["items"].EnumerateArray().ToList();
            late.Add((At("run_completed") - At("step_sleeping")).TotalMilliseconds - (seconds * 1000));

            DateTimeOffset At(string type) =>
                history.Single(entry => entry.GetProperty("type").GetString() == type).GetProperty("at").GetDateTimeOffset();
        }

        Trial.Require(late.Min() >= 0, "no sleep ends early");
        return late;
    }

    // As EventSource does.
    private static async Task WatchAsync(ApiHost api, string run)
    {
        for (var last = ""; ;)
        {
            using var request = ApiHost.Request(HttpMethod.Get, $"{run}/events");
            request.Headers.Add("Last-Event-ID", last);
            using var response = await api.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            var parser = SseParser.Create(await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync());
            await foreach (var sent in parser.EnumerateAsync())
            {
                if (sent.EventType == "end")
                {
                    return;
                }

                last = sent.EventId ?? last;
            }

            await Task.Delay(parser.ReconnectionInterval);
        }
    }

    private static void Report(string what, IReadOnlyCollection<double> milliseconds)
    {
        var sorted = milliseconds.Order().ToList();
        Bench.Report($"{what} ({sorted.Count}): p50", Bench.Median(sorted), "ms");
        Bench.Report("  p99", sorted[(int)Math.Ceiling(sorted.Count * 0.99) - 1], "ms");
    }
}
