using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Delphi.IntegrationTests.AspNetCore.Contracts;

public sealed class KestrelFollowingTests(KestrelFixture fixture) : FollowingContract(fixture.Api), IClassFixture<KestrelFixture>
{
    [Fact]
    public async Task Three_hundred_viewers_share_four_connections_and_leave_them_free()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(options => options.Database.MaxConnections = 4));
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "await_reply", "{}");
        var viewers = await Task.WhenAll(Enumerable.Range(0, 300).Select(index =>
            EventReader.OpenAsync(api, index % 10 == 0 ? $"{run}/streams/log/events" : $"{run}/events")));

        (await api.PostAsync($"{run}/signals/reply", "1")).Is(HttpStatusCode.Accepted);

        foreach (var viewer in viewers)
        {
            Assert.Equal("end", (await viewer.RestAsync())[^1].Type);
            viewer.Dispose();
        }
    }

    [Fact]
    public async Task A_host_that_stops_lets_its_viewers_go_without_saying_that_the_run_ended()
    {
        var api = await KestrelApi.StartAsync();
        await api.AddTenantAsync("acme");
        using var viewer = await EventReader.OpenAsync(api, $"{await api.StartRunAsync("acme", "await_reply", "{}")}/events");
        var rest = viewer.RestAsync();

        api.Services.GetRequiredService<IHostApplicationLifetime>().StopApplication();

        Assert.DoesNotContain(await rest, sent => sent.Type == "end");
        await api.DisposeAsync();
    }
}

public sealed class FunctionsFollowingTests(FunctionsFixture fixture) : FollowingContract(fixture.Api), IClassFixture<FunctionsFixture>;

/// <summary>Server-sent events, and waiting for a run's end.</summary>
public abstract class FollowingContract(ApiHost api)
{
    [Fact]
    public async Task A_viewer_gets_each_entry_once_as_another_instance_makes_it_and_then_the_end()
    {
        await using var other = await KestrelApi.StartAsync(platform: api.Platform);
        var run = (await other.PostAsync("tenants/acme/workflows/await_reply/runs?durability=committed", "{}")).Location;
        using var viewer = await EventReader.OpenAsync(api, $"{run}/events");
        List<SentEvent> sent = [(await viewer.NextAsync())!];

        await other.PostAsync($"{run}/pause");
        while (sent[^1]["type"] != "run_paused")
        {
            sent.Add((await viewer.NextAsync())!);
        }

        await other.PostAsync($"{run}/resume");
        await other.PostAsync($"{run}/signals/reply", "1");
        sent.AddRange(await viewer.RestAsync());

        var history = (await api.GetAsync($"{run}/history"))["items"].EnumerateArray().ToList();
        Assert.Equal(history.Select(entry => entry.GetRawText()), sent[..^1].Select(each => each.Data.GetRawText()));
        Assert.All(sent[..^1], each => Assert.Equal(each["sequence"], each.Id));
        Assert.Equal(("end", "COMPLETED"), (sent[^1].Type, sent[^1]["status"]));
    }

    [Fact]
    public async Task A_viewer_resumes_after_the_last_event_that_it_had()
    {
        var run = await api.StartRunAsync("acme", "chain3", """{"n":1}""");
        using var whole = await EventReader.OpenAsync(api, $"{run}/events");
        var all = await whole.RestAsync();

        using var resumed = await EventReader.OpenAsync(api, $"{run}/events?after=1", lastEventId: "3");
        using var late = await EventReader.OpenAsync(api, $"{run}/events", all[^2].Id);

        Assert.Equal(all[3..].Select(each => each.Data.GetRawText()), (await resumed.RestAsync()).Select(each => each.Data.GetRawText()));
        Assert.Equal("end", Assert.Single(await late.RestAsync()).Type);
    }

    [Fact]
    public async Task A_stream_is_followed_from_an_offset_until_it_is_closed()
    {
        await using var other = await KestrelApi.StartAsync(platform: api.Platform);
        var log = $"{await api.StartRunAsync("acme", "await_reply", "{}")}/streams/log";
        Assert.Equal(0, (await api.PostAsync($"{log}/batch", """{"values":["a","b"]}""")).Is(HttpStatusCode.OK)["offset"].GetInt32());
        using var viewer = await EventReader.OpenAsync(api, $"{log}/events", lastEventId: "0");
        Assert.Equal("b", (await viewer.NextAsync())!["value"]);

        await other.PostAsync(log, "[1.10,\r\n\r\n\"x\\ny\"]");
        var third = (await viewer.NextAsync())!;
        await other.PostAsync($"{log}/close");

        Assert.Equal(("2", "[1.10,    \"x\\ny\"]"), (third.Id, third["value"]));
        Assert.Equal("3", Assert.Single(await viewer.RestAsync())["next"]);
    }

    [Fact]
    public async Task A_bad_request_to_follow_gets_a_status_rather_than_events()
    {
        var run = await api.StartRunAsync("acme", "echo", "1");

        (await api.GetAsync($"tenants/acme/runs/{Guid.NewGuid()}/events")).IsProblem(HttpStatusCode.NotFound, "no run");
        (await api.GetAsync($"tenants/acme/runs/{Guid.NewGuid()}/streams/log/events")).IsProblem(HttpStatusCode.NotFound, "no run");
        (await api.SendAsync(ApiHost.Request(HttpMethod.Get, $"{run}/events"), ("Last-Event-ID", "-1")))
            .IsProblem(HttpStatusCode.BadRequest, "Last-Event-ID");
        (await api.GetAsync($"{run}?waitSeconds=121")).IsProblem(HttpStatusCode.BadRequest, "120");
    }

    [Fact]
    public async Task A_read_can_wait_for_the_runs_end()
    {
        var run = await api.StartRunAsync("acme", "await_reply", "{}");
        var waiting = api.GetAsync($"{run}?waitSeconds=80");
        Assert.Equal("RUNNING", (await api.GetAsync($"{run}?waitSeconds=0.1")).Text("status"));
        Assert.False(waiting.IsCompleted);

        await api.PostAsync($"{run}/signals/reply", "7");

        Assert.Equal(7, (await waiting)["output"].GetInt32());
    }
}
