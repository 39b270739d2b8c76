using Delphi.BrowserTests.Dashboard;
using Delphi.TestSupport.Proxy;
using Microsoft.Playwright;

namespace Delphi.BrowserTests.Links;

[Collection(nameof(DashboardFixtures))]
public sealed class EventSourceTests(Chromium chromium)
{
    private const string Log = """{"stream":"log"}""";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_page_of_an_allowed_origin_starts_a_run_asks_for_a_link_and_follows_it_until_the_browser_stops_by_itself(bool onFunctions)
    {
        await using var site = await OtherSite.StartAsync();
        await using var api = await StartAsync(site, onFunctions);
        await api.AddTenantAsync("acme");
        await using var tab = await site.OpenAsync(chromium);

        var run = await tab.Page.EvaluateAsync<string>(
            """
            async ([api, key]) => {
              const post = path => fetch(new URL(path, api), { method: 'POST', headers: { Authorization: `Bearer ${key}` }, body: '{}' });
              const run = (await post('tenants/acme/workflows/await_reply/runs')).headers.get('Location');
              follow((await (await post(`${run}/links`)).json()).url);
              return run;
            }
            """,
            new[] { $"{api.Http.BaseAddress}", await api.AddKeyAsync("acme", "operator") });
        await tab.SeeAsync("#seen", "run_");
        await tab.SeeAsync("#state", "open");
        await api.PostAsync($"{run}/signals/reply", "1");

        await tab.SeeAsync("#state", "closed");
        var history = (await api.GetAsync($"{run}/history"))["items"].EnumerateArray().Select(entry => $"{entry.GetProperty("type")};");
        await SeeOnlyAsync(tab, $"{string.Concat(history)}end;");
    }

    [Fact]
    public async Task A_stream_goes_on_without_a_gap_or_a_repeat_through_a_restart_and_an_outage()
    {
        await using var site = await OtherSite.StartAsync();
        await using var writer = await KestrelApi.StartAsync();
        await writer.AddTenantAsync("acme");
        var run = await writer.StartRunAsync("acme", "await_reply", "{}");
        await writer.PostAsync($"{run}/streams/log", "1");
        await using var proxy = await TcpProxy.StartAsync(writer.Platform);
        await using var tab = await site.OpenAsync(chromium);
        string address;
        await using (var first = await StartAtAsync("http://127.0.0.1:0"))
        {
            address = first.Http.BaseAddress!.GetLeftPart(UriPartial.Authority);
            await FollowAsync(tab, await first.AddLinkAsync(run, Log));
            await SeeOnlyAsync(tab, "1;");
        }

        await writer.PostAsync($"{run}/streams/log", "2");
        proxy.Refuse = true;
        await using var second = await StartAtAsync(address);
        await second.Logs.UntilAsync("/follow failed");
        proxy.Refuse = false;
        await writer.PostAsync($"{run}/streams/log", "3");
        await writer.PostAsync($"{run}/streams/log/close");

        await tab.SeeAsync("#state", "closed");
        await SeeOnlyAsync(tab, "1;2;3;end;");

        Task<KestrelApi> StartAtAsync(string url) => KestrelApi.StartAsync(
            delphi => delphi.Configure(options =>
            {
                options.Http.AllowedOrigins.Add(site.Origin);
                options.Database.OutageTolerance = TimeSpan.FromSeconds(2);
            }),
            proxy.ConnectionString,
            app =>
            {
                app.Urls.Add(url);
                app.MapDelphi();
            });
    }

    [Fact]
    public async Task On_Functions_the_setting_alone_is_enough_for_a_link_and_for_its_reconnections()
    {
        await using var site = await OtherSite.StartAsync();
        await using var api = await FunctionsApi.StartAsync(settings =>
        {
            settings["Delphi__Http__AllowedOrigins__0"] = site.Origin;

            // No viewer may wait, so each response stops after what there is.
            settings["Delphi__Http__Concurrency"] = "1";
        });
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "await_reply", "{}");
        await api.PostAsync($"{run}/streams/log", "1");
        await using var tab = await site.OpenAsync(chromium);

        await FollowAsync(tab, await api.AddLinkAsync(run, Log));
        await SeeOnlyAsync(tab, "1;");
        await tab.SeeAsync("#state", "connecting");
        await api.PostAsync($"{run}/streams/log", "2");
        await api.PostAsync($"{run}/streams/log/close");

        await tab.SeeAsync("#state", "closed");
        await SeeOnlyAsync(tab, "1;2;end;");
    }

    [Fact]
    public async Task The_browser_gives_up_at_an_origin_that_is_not_allowed_and_when_the_link_expires()
    {
        await using OtherSite site = await OtherSite.StartAsync(), stranger = await OtherSite.StartAsync();
        await using var api = await StartAsync(site, onFunctions: false);
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "await_reply", "{}");
        await api.PostAsync($"{run}/streams/log", "1");
        await using Tab allowed = await site.OpenAsync(chromium), refused = await stranger.OpenAsync(chromium);

        await FollowAsync(allowed, await api.AddLinkAsync(run, """{"stream":"log","expiresInSeconds":5}"""));
        await FollowAsync(refused, await api.AddLinkAsync(run, Log));

        await Task.WhenAll(allowed.SeeAsync("#state", "closed"), refused.SeeAsync("#state", "closed"));
        await Task.WhenAll(SeeOnlyAsync(allowed, "1;"), SeeOnlyAsync(refused, ""));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_allowed_origin_cannot_read_the_dashboard_with_its_users_cookie(bool onFunctions)
    {
        const string Read = "([url, credentials]) => fetch(url, { credentials }).then(reply => reply.text(), () => 'blocked')";
        await using var site = await OtherSite.StartAsync();
        await using var api = await StartAsync(site, onFunctions);
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "echo", "\"for staff only\"");
        var page = $"{api.Http.BaseAddress}dashboard/{run["/api/".Length..]}";
        await using var tab = await site.OpenAsync(chromium);
        await tab.SignInAsync(page);
        await tab.SeeAsync("#output", "for staff only");

        await tab.GoAsync(site.Origin);

        Assert.Equal("blocked", await tab.Page.EvaluateAsync<string>(Read, new[] { page, "include" }));
        Assert.DoesNotContain("for staff only", await tab.Page.EvaluateAsync<string>(Read, new[] { page, "omit" }));
        Assert.Contains("healthy", await tab.Page.EvaluateAsync<string>(Read, new[] { $"{api.Http.BaseAddress}health", "omit" }));
    }

    private static async Task<ApiHost> StartAsync(OtherSite site, bool onFunctions) => onFunctions
        ? await FunctionsApi.StartAsync(
            settings => settings["Delphi__Http__AllowedOrigins__0"] = site.Origin, options: new() { AllowedOrigins = [site.Origin] })
        : await KestrelApi.StartAsync(delphi => delphi.Configure(options => options.Http.AllowedOrigins.Add(site.Origin)));

    private static async Task FollowAsync(Tab tab, string link) => await tab.Page.EvaluateAsync("url => follow(url)", link);

    private static Task SeeOnlyAsync(Tab tab, string text) => Assertions.Expect(tab["#seen"]).ToHaveTextAsync(text);
}
