using System.Net;
using System.Text.Json;
using Delphi.IntegrationTests.Features.RemoteWorkers;

namespace Delphi.IntegrationTests.AspNetCore;

/// <summary>What callers get who would wait, where waiting has a limit or a price.</summary>
public sealed class WaitingRequestTests
{
    private static readonly Flow<int, int> Remote = new(n => n.Then("work", x => x + 1, step => step.RequireLabels("gpu")));

    [Fact]
    public async Task A_viewer_without_room_gets_what_there_is_of_a_stream_and_is_told_when_to_reconnect()
    {
        await using var app = await RemoteWorkerApp.StartAsync(Remote, options => options.Http.Concurrency = 4);
        var run = await app.StartRunAsync(Remote, 1);
        var (stream, path) = (run.Stream<int>("log"), $"tenants/acme/runs/{run.Id}/streams/log/events");
        using var first = await EventReader.OpenAsync(app.Api, path);
        using var second = await EventReader.OpenAsync(app.Api, path);
        await stream.WriteManyAsync(Enumerable.Range(0, 1000));
        await stream.WriteAsync(1000);

        using var third = await EventReader.OpenAsync(app.Api, path);

        Assert.Equal(Enumerable.Range(0, 1001).Select(n => $"{n}"), (await third.RestAsync()).Select(sent => sent.Id));
        Assert.Matches(@"^retry: [23]\d{3}\n\n$", (await app.Api.GetAsync($"{path}?from=1001")).Body);
        await stream.CloseAsync();
        using var again = await EventReader.OpenAsync(app.Api, path, lastEventId: "1000");
        Assert.Equal("end", Assert.Single(await again.RestAsync()).Type);
        Assert.Equal(1002, (await first.RestAsync()).Count);
    }

    [Fact]
    public async Task A_request_gets_its_reply_beside_viewers_and_one_without_room_is_not_stored()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(options => options.Http.Concurrency = 4));
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "tally", "{}");
        using var first = await EventReader.OpenAsync(api, $"{run}/events");
        using var second = await EventReader.OpenAsync(api, $"{run}/events");
        await api.PostAsync($"{run}/pause");
        var waiting = AddAsync(1);
        await Wait.UntilAsync(async () => (await api.GetAsync($"{run}/history")).Body.Contains("signal_"), "the request to be stored");

        var refused = await AddAsync(100);
        await api.PostAsync($"{run}/resume");

        Assert.InRange(refused.IsProblem(HttpStatusCode.TooManyRequests, "not sent").Headers.RetryAfter!.Delta!.Value.TotalSeconds, 2, 4);
        Assert.Equal(1, (await waiting).Is(HttpStatusCode.OK)["reply"].GetInt32());
        Assert.Equal(3, (await AddAsync(2)).Is(HttpStatusCode.OK)["reply"].GetInt32());

        Task<Reply> AddAsync(int n) => api.PostAsync($"{run}/requests/add", $$"""{"n":{{n}}}""");
    }

    [Fact]
    public async Task With_one_slot_no_poll_waits_and_workers_old_and_new_still_get_their_tasks()
    {
        await using var app = await RemoteWorkerApp.StartAsync(Remote, options => options.Http.Concurrency = 1);
        var old = await app.EnrolAsync();

        Assert.NotNull((await old.PostAsync("poll")).IsProblem(HttpStatusCode.ServiceUnavailable, "no room").Headers.RetryAfter);
        var run = await app.StartRunAsync(Remote, 1);
        await old.CompleteAsync(await old.TakeAsync(), 2);
        await app.AddWorkerAsync();

        Assert.Equal((2, 4), (await run.ResultAsync(), await (await app.StartRunAsync(Remote, 3)).ResultAsync()));
    }

    [Fact]
    public async Task An_idle_worker_is_told_to_pause_in_proportion_and_stays_online_meanwhile()
    {
        await using var app = await RemoteWorkerApp.StartAsync(Remote, options => options.Http.LongestPollPause = TimeSpan.FromMinutes(5));
        var worker = await app.EnrolAsync();

        Assert.False((await PollAsync("59", waitSeconds: 0.1)).Json.TryGetProperty("pauseSeconds", out _));
        Assert.Equal((30, 300), ((await PollAsync("120"))["pauseSeconds"].GetDouble(), (await PollAsync("86400"))["pauseSeconds"].GetDouble()));
        (await PollAsync("long")).IsProblem(HttpStatusCode.BadRequest, "Delphi-Idle-Seconds");

        await Sql.ExecuteAsync(app.Api.Platform, "UPDATE delphi.workers SET seen_at = seen_at - interval '4 minutes'");
        Assert.Equal(WorkerStatus.Online, Assert.Single(await app.Acme.ListWorkersAsync()).Status);

        Task<Reply> PollAsync(string idle, double waitSeconds = 60) => app.Api.SendAsync(
            ApiHost.Request(HttpMethod.Post, "tenants/acme/worker/poll", JsonSerializer.Serialize(new { waitSeconds }), worker.Secret),
            ("Delphi-Idle-Seconds", idle));
    }

    [Fact]
    public async Task A_real_worker_that_pauses_keeps_no_request_open_and_takes_the_next_task()
    {
        await using var app = await RemoteWorkerApp.StartAsync(Remote, options => options.Http.LongestPollPause = TimeSpan.FromMilliseconds(100));
        var pauses = 0;
        await app.AddWorkerAsync(add: RequestInterceptor.Add(async (_, send) =>
        {
            var reply = await send();
            await reply.Content.LoadIntoBufferAsync();
            Interlocked.Add(ref pauses, (await reply.Content.ReadAsStringAsync()).Contains("pauseSeconds", StringComparison.Ordinal) ? 1 : 0);
            return reply;
        }));

        await Wait.UntilAsync(() => Volatile.Read(ref pauses) >= 3, "the worker to pause");
        Assert.Equal(2, await (await app.StartRunAsync(Remote, 1)).ResultAsync());
    }
}
