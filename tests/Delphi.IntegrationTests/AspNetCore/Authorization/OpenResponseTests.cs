using System.Diagnostics;
using System.Net;
using System.Security.Claims;
using System.Text.Encodings.Web;
using Delphi.AspNetCore.Access;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Delphi.IntegrationTests.AspNetCore.Authorization;

/// <summary>What becomes of a response that is still open when its caller loses the right to it.</summary>
public sealed class OpenResponseTests
{
    [Fact]
    public async Task Revoking_a_key_ends_its_streams_and_waits_in_every_process_and_nobody_elses()
    {
        await using var api = await KestrelApi.StartAsync();
        await using var elsewhere = await KestrelApi.StartAsync(platform: api.Platform);
        await api.AddTenantAsync("acme");
        var (run, kept) = (await api.StartRunAsync("acme", "await_reply", "{}"), await api.AddKeyAsync("acme", "reader"));
        var revoked = await Acme(api).CreateKeyAsync(KeyRole.Reader);
        var waiting = api.SendAsync(ApiHost.Request(HttpMethod.Get, $"{run}?waitSeconds=120", key: revoked.Key));
        var (tally, sender) = (await api.StartRunAsync("acme", "tally", "{}"), await Acme(api).CreateKeyAsync(KeyRole.Operator));
        await api.PostAsync($"{tally}/pause");
        var asking = api.SendAsync(ApiHost.Request(HttpMethod.Post, $"{tally}/requests/add?waitSeconds=120", """{"n":1}""", sender.Key));
        await Wait.UntilAsync(async () => (await api.GetAsync($"{tally}/history")).Body.Contains("signal_"), "the request to be stored");
        var page = run.Replace("/api/", "/api/dashboard/", StringComparison.Ordinal);
        var streams = await Task.WhenAll(new[] { $"{run}/events", $"{run}/streams/log/events", $"{page}/events", $"{page}/streams/log/events" }
            .Select(path => EventReader.OpenAsync(api, path, key: revoked.Key)));
        using var other = await EventReader.OpenAsync(api, $"{run}/events", key: kept);

        await Acme(elsewhere).RevokeKeyAsync(revoked.KeyId);
        await Acme(elsewhere).RevokeKeyAsync(sender.KeyId);

        await AssertCutShortAsync(streams);
        (await asking).IsProblem(HttpStatusCode.Unauthorized, "revoked");
        (await waiting).IsProblem(HttpStatusCode.Unauthorized, "revoked");
        await api.PostAsync($"{run}/cancel");
        Assert.Equal("end", (await other.RestAsync())[^1].Type);
    }

    [Fact]
    public async Task Suspending_or_removing_a_tenant_ends_its_streams_and_its_workers_polls()
    {
        var flow = new Flow<int, int>(n => n.Then("remote", x => x, step => step.RequireLabels("other")));
        await using var app = await RemoteWorkerApp.StartAsync(flow, options => options.Tenants.CacheFor = TimeSpan.Zero);
        var worker = await app.EnrolAsync();
        var polling = worker.PostAsync("poll", new { waitSeconds = 60 });
        List<EventReader> streams = [];
        foreach (var tenant in (string[])["acme", "globex"])
        {
            var run = await app.Api.StartRunAsync(tenant, "await_reply", "{}");
            streams.Add(await EventReader.OpenAsync(app.Api, $"{run}/events"));
            streams.Add(await EventReader.OpenAsync(app.Api, $"{run}/streams/log/events"));
        }

        var registry = (await app.AddInstanceAsync()).Services.GetRequiredService<TenantRegistry>();
        await registry.SuspendAsync("acme");
        await registry.RemoveAsync("globex");

        await AssertCutShortAsync(streams);
        Assert.Contains((await polling.WaitAsync(TimeSpan.FromSeconds(30))).Status, (HttpStatusCode[])[HttpStatusCode.OK, HttpStatusCode.Locked]);
    }

    [Fact]
    public async Task Many_viewers_with_many_keys_share_one_check()
    {
        await using var api = await KestrelApi.StartAsync();
        var database = new Npgsql.NpgsqlConnectionStringBuilder(await api.AddTenantAsync("acme")).Database;
        var run = await api.StartRunAsync("acme", "await_reply", "{}");
        var keys = await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => Acme(api).CreateKeyAsync(KeyRole.Reader)));
        var streams = await Task.WhenAll(Enumerable.Range(0, 100).Select(n => EventReader.OpenAsync(api, $"{run}/events", key: keys[n % 10].Key)));
        await Task.WhenAll(keys.Select(key => Acme(api).RevokeKeyAsync(key.KeyId)));
        var checks = 0;
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Npgsql",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = span =>
            {
                var tags = string.Join(' ', span.Tags.Select(tag => tag.Value));
                if (tags.Contains(database!, StringComparison.Ordinal) && tags.Contains("delphi.keys", StringComparison.Ordinal))
                {
                    Interlocked.Increment(ref checks);
                }
            },
        };
        ActivitySource.AddActivityListener(listener);

        await AssertCutShortAsync(streams);

        Assert.InRange(checks, 0, 2);
    }

    [Fact]
    public async Task A_stream_ends_with_the_sign_in_of_the_apps_own_user()
    {
        await using var api = await StartWithPolicyAsync(() => true);
        var run = await api.StartRunAsync("acme", "await_reply", "{}");

        await AssertCutShortAsync([await EventReader.OpenAsync(api, $"{run}/events", key: "2")]);
    }

    [Fact]
    public async Task A_link_does_not_outlast_the_sign_in_of_the_user_who_asked_for_it()
    {
        await using var api = await StartWithPolicyAsync(() => true);
        var run = await api.StartRunAsync("acme", "await_reply", "{}");

        await AssertCutShortAsync([await EventReader.OpenAsync(api, await api.AddLinkAsync(run, key: "4"), key: null)]);
    }

    [Fact]
    public async Task A_stream_ends_once_the_apps_policy_no_longer_admits_its_user()
    {
        var isMember = true;
        await using var api = await StartWithPolicyAsync(() => Volatile.Read(ref isMember));
        var run = await api.StartRunAsync("acme", "await_reply", "{}");
        using var events = await EventReader.OpenAsync(api, $"{run}/streams/log/events", key: "3600");
        await api.PostAsync($"{run}/streams/log", "1");
        Assert.Equal("1", (await events.NextAsync())!["value"]);

        Volatile.Write(ref isMember, false);
        await api.PostAsync($"{run}/streams/log", "2");

        Assert.Empty(await events.RestAsync());
    }

    private static DelphiClient Acme(KestrelApi api) => api.Services.GetRequiredService<DelphiClient>().ForTenant("acme");

    private static async Task AssertCutShortAsync(IEnumerable<EventReader> streams)
    {
        foreach (var stream in streams)
        {
            using (stream)
            {
                Assert.DoesNotContain(await stream.RestAsync(), sent => sent.Type == "end");
            }
        }
    }

    private static async Task<KestrelApi> StartWithPolicyAsync(Func<bool> isMember)
    {
        var api = await KestrelApi.StartAsync(delphi =>
        {
            delphi.Configure(options => (options.Policies.Reader, options.Policies.AskAgainAfter) = ("member", TimeSpan.Zero));
            delphi.Services.AddAuthenticationCore(options => options.AddScheme<TimedSignIn>("timed", null)).AddWebEncoders();
            delphi.Services.AddAuthorizationBuilder()
                .AddPolicy("member", policy => policy.RequireAuthenticatedUser().RequireAssertion(_ => isMember()));
        });
        await api.AddTenantAsync("acme");
        return api;
    }

    /// <summary>Signs in anybody whose bearer is a number, for that many seconds.</summary>
    private sealed class TimedSignIn(IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logs, UrlEncoder encoder)
        : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
    {
        protected override Task<AuthenticateResult> HandleAuthenticateAsync()
        {
            var user = new ClaimsPrincipal(new ClaimsIdentity([new(ClaimTypes.Name, "ann")], "timed"));
            return Task.FromResult(int.TryParse(Authenticator.BearerOf(Request), out var seconds)
                ? AuthenticateResult.Success(new(user, new() { ExpiresUtc = DateTimeOffset.UtcNow.AddSeconds(seconds) }, "timed"))
                : AuthenticateResult.NoResult());
        }
    }
}
