using System.Net;
using Delphi.FunctionsHost;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Delphi.IntegrationTests.Functions;

/// <summary>An instance of 16 slots, as the templates make it. No timer ticks, so every run needs its hint to get a slot.</summary>
public sealed class RequestSlotTests
{
    private const int Slots = 16;

    [Fact]
    public async Task Two_hundred_viewers_and_long_polls_keep_no_run_or_call_from_a_slot_and_each_sees_every_event_once()
    {
        await using var app = await StartAsync();
        await app.AddSharedAsync("acme");
        var runs = await Task.WhenAll(Enumerable.Range(0, Slots).Select(_ => app.StartRunAsync("acme", "await_reply", "1")));
        var connected = 0;

        // An invocation that waits for its hint holds one of the slots that the viewers must fill, and would then leave it to a poll.
        await Wait.UntilAsync(() => app.Host.Invocations.All(call => call.EndedAt is not null), "every invocation to end", RunWaits.MaxWait);

        var viewers = Task.WhenAll(Enumerable.Range(0, 200).Select(n => WatchAsync(runs[n % Slots])));
        await Wait.UntilAsync(() => Volatile.Read(ref connected) == 200, "every viewer to have connected", RunWaits.MaxWait);
        var polls = await Task.WhenAll(runs.Select(run => app.GetAsync($"{run}?waitSeconds=1")));
        (await app.GetAsync("health")).Is(HttpStatusCode.OK);
        foreach (var run in runs)
        {
            Assert.InRange((int)(await app.PostAsync($"{run}/signals/reply", "2")).Status, 200, 204);
        }

        var history = (await app.UntilAsync(runs[0])).Is(HttpStatusCode.OK);
        var seen = await viewers;
        Assert.Equal(2, history["output"].GetInt32());
        Assert.All(polls, poll => Assert.NotNull(poll.Is(HttpStatusCode.OK).Headers.RetryAfter));
        Assert.All(seen, events => Assert.Equal(Enumerable.Range(1, events.Count - 1).Select(id => $"{id}"), events[..^1].Select(each => each.Id)));
        Assert.All(seen, events => Assert.Equal(("run_completed", "COMPLETED"), (events[^2]["type"], events[^1]["status"])));

        // As EventSource does.
        async Task<List<SentEvent>> WatchAsync(string run)
        {
            List<SentEvent> events = [];
            for (var isFirst = true; events is not [.., { Type: "end" }]; isFirst = false)
            {
                await Task.Delay(isFirst ? 0 : 3000);
                using var reader = await EventReader.OpenAsync(app, $"{run}/events", events.LastOrDefault()?.Id);
                Interlocked.Add(ref connected, isFirst ? 1 : 0);
                events.AddRange(await reader.RestAsync());
            }

            return events;
        }
    }

    [Fact]
    public async Task More_tenants_than_slots_are_drained_at_once_inside_invocations_and_calls_are_answered()
    {
        await using var app = await StartAsync();
        string[] tenants = [.. Enumerable.Range(10, 24).Select(n => $"t{n}")];
        await app.AddSharedAsync(tenants);
        await using (var stock = await app.HoldStockAsync())
        {
            await Task.WhenAll(tenants.Select(tenant => app.StartRunAsync(tenant, "order", TimerApp.Order)));
            await Wait.UntilAsync(
                async () => await Sql.ScalarAsync<long>(app.Platform, "SELECT count(DISTINCT tenant) FROM delphi.queue WHERE lease <> 0") == 24,
                "a step of every tenant's to be under way",
                RunWaits.MaxWait);

            (await app.GetAsync("health")).Is(HttpStatusCode.OK);
            await Wait.UntilAsync(() => app.Host.Invocations.Count(call => call.IsRunning) is > 0 and <= Slots * 3 / 4, "a quarter to be free");
        }

        // An instance may go the moment that its last invocation has ended.
        await app.Host.WhenIdleAsync().WaitAsync(RunWaits.MaxWait);
        Assert.Equal(string.Join(' ', tenants), await app.CompletedAsync());
    }

    [Fact]
    public async Task A_hint_that_hangs_holds_up_only_the_invocation_that_made_it()
    {
        var gate = new Gate();
        await using var endpoint = await KestrelApi.StartAsync(
            map: app => app.MapPost("/hints", (RequestDelegate)(async _ => await gate.PassAsync(0))));
        await using var app = await StartAsync(new() { ["Delphi__Dispatch__Url"] = new Uri(endpoint.Http.BaseAddress!, "/hints").ToString() });

        await app.AddSharedAsync("slow");
        await gate.UntilArrivalsAsync();
        var own = app.Host.Invocations[0];

        // Waiting for that hint takes every invocation a full second, so one that is quicker has not waited.
        await Wait.UntilAsync(
            async () => (await app.GetAsync("health")).Status == HttpStatusCode.OK && Took(app.Host.Invocations[^1]) < TimeSpan.FromSeconds(0.9),
            "a call that does not wait",
            TimeSpan.FromSeconds(25));
        Assert.True(Took(own) >= TimeSpan.FromSeconds(0.9));
        gate.Open();

        static TimeSpan? Took(FunctionsHost.Invocations.Invocation call) => call.EndedAt - call.StartedAt;
    }

    private static Task<FunctionsApi> StartAsync(Dictionary<string, string>? settings = null) => TimerApp.StartAsync(
        new(settings ?? []) { ["Delphi__Dispatch__Hints"] = "Direct" }, options: new FunctionsHostOptions { HttpConcurrency = Slots });
}
