using System.Text.Json;
using Delphi.AspNetCore.Requests;
using static Microsoft.Playwright.Assertions;

namespace Delphi.BrowserTests.Dashboard;

[Collection(nameof(DashboardFixtures))]
public sealed class RunPageTests(DashboardApp app, Chromium chromium)
{
    [Fact]
    public async Task The_graph_timeline_and_stream_follow_a_run_without_a_reload()
    {
        var tenant = await app.NewTenantAsync();
        var run = await tenant.StartAsync("import", JsonElement.Parse("3"));
        await app.GateOf(tenant.TenantId).UntilArrivalsAsync();
        await using var tab = await chromium.OpenAsync(app.Address);

        // With its timers stopped, a page can learn of a change only from the server's events.
        await tab.Page.AddInitScriptAsync("const later = setTimeout; window.setTimeout = (act, wait) => wait < 5000 ? later(act, wait) : 0");
        await tab.SignInAsync($"{DashboardApp.PageOf(run)}?view=streams");
        await tab.SeeAsync("#streams", "connected");
        await run.Stream<string>("progress").WriteAsync("halfway");
        await tab.SeeAsync("#streams", "halfway", "2 items");

        await tab.FollowAsync("Steps");
        await tab.SeeAsync("#node-fetch", "Running · try 2");
        await tab["#node-fetch"].ClickAsync();
        await tab.SeeAsync("#step", "2 of 3", "The connection was reset.");
        await tab["#step .failure summary"].ClickAsync();
        app.GateOf(tenant.TenantId).Open();

        await tab.SeeAsync("h1", "Completed");
        await tab.CountAsync(".node[data-status=COMPLETED]", 6);
        await tab.CountAsync(".edge.loop", 1);
        await tab.CountAsync("#timeline rect.bad", 1);
        await tab.SeeAsync("#timeline", "parse [2]", "report");
        await Expect(tab["#step .failure pre"]).ToBeVisibleAsync();
    }

    [Fact]
    public async Task A_run_is_paused_resumed_signalled_and_forked()
    {
        var run = await (await app.NewTenantAsync()).RunUntilAsync("await_reply", "{}", RunStatus.Running);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync(DashboardApp.PageOf(run));

        await tab.PressAsync("Pause");
        await tab.SeeAsync("#notice", "paused");
        await tab.PressAsync("Resume");
        await tab.SeeAsync("#notice", "resumed");
        await tab.PressAsync("Signal…");
        await tab.FillAsync("Data", "yes");
        await tab.PressAsync("Send signal");
        await tab.SeeAsync("#signal", "This is not JSON");
        await tab.FillAsync("Data", "{\"n\": 12345678901234567890.10}");
        await tab.PressAsync("Send signal");
        await tab.SeeAsync("#notice", "sent");
        await tab.SeeAsync("#output", "\"n\": 12345678901234567890.10");

        await tab.PressAsync("Fork…");
        await tab["#fork select"].SelectOptionAsync("reply");
        await tab.PressAsync("Start the fork");
        await tab.SeeAsync("#facts", "Forked from", run.Id.ToString()[^12..]);
    }

    [Fact]
    public async Task Cancelling_shows_the_rollbacks_and_who_did_it_and_a_retry_takes_the_run_up_again()
    {
        var run = await (await app.NewTenantAsync()).OrderAsync(RunStatus.WaitingHuman);
        await run.UntilAsync("reserve_stock", StepStatus.Completed);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync(DashboardApp.PageOf(run));

        await tab.PressAsync("Cancel…");
        await tab.FillAsync("Reason", "The customer rang.");
        await tab["#cancel [name=rollback]"].CheckAsync();
        await tab.PressAsync("Cancel run");
        await tab.SeeAsync("#notice", "cancelled");
        await tab.SeeAsync("main", "Cancelled", "The customer rang.");
        await tab.SeeAsync("#rollbacks", "reserve_stock", "Undone");
        await tab.SeeAsync("#node-reserve_stock", "Rolled back");

        await tab.FollowAsync("History");
        await tab.SeeAsync("#history tr:has-text('Cancel requested')", "administrator key");
        await tab.PressAsync("Retry…");
        await tab.PressAsync("Retry run");
        await tab.SeeAsync(".asking", "Approve 2 × teapot");
    }

    [Fact]
    public async Task An_agents_run_shows_its_budget_and_its_trace_the_action_it_took()
    {
        var run = await (await app.NewTenantAsync()).RunUntilAsync("article", """{"subject":"tea"}""", RunStatus.WaitingHuman);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync(DashboardApp.PageOf(run));
        await tab.SeeAsync("#budget", $"{(await run.GetAsync()).Usage.Tokens} of 5000", "of 0.10");

        await tab.Page.GetByLabel("Yes").CheckAsync();
        await tab.PressAsync("Send answer");
        await tab.SeeAsync("#notice", "recorded");
        await tab.FollowAsync("Trace");

        await tab.SeeAsync("#trace-actions", "blog · post", "Completed");
    }

    [Fact]
    public async Task Users_text_stays_text_and_numbers_keep_every_digit()
    {
        const string Markup = "</pre></textarea>\"'><img src=x onerror=alert(1)><script>alert(2)</script>";
        const string Numbers = "[9007199254740993,0.10000000000000000000000000001,1E+400,-0,1.50]";
        var tenant = await app.NewTenantAsync();
        var (quoted, home) = (JsonSerializer.Serialize(Markup, ApiJson.Options), DashboardApp.HomeOf(tenant));
        var echo = await tenant.RunUntilAsync("echo", $"{{{quoted}:{Numbers}}}");
        var parrot = await tenant.RunUntilAsync("parrot", quoted, RunStatus.WaitingHuman, new() { Tags = [Markup] });
        await using var tab = await chromium.OpenAsync(app.Address);

        await tab.SignInAsync(DashboardApp.PageOf(echo));
        Assert.Equal(
            $"{{{quoted}:{Numbers}}}".Replace(" ", ""), string.Concat((await tab["#output pre"].InnerTextAsync()).Where(c => !char.IsWhiteSpace(c))));
        await tab.GoAsync($"{home}/inbox");
        await SeeOnlyTextAsync();
        await tab.FillAsync("Answer", Markup);
        await tab.PressAsync("Send answer");
        await tab.SeeAsync("#notice", "recorded");
        await parrot.UntilAsync(RunStatus.Failed);

        var run = DashboardApp.PageOf(parrot);
        var escaped = Uri.EscapeDataString(Markup);
        foreach (var page in new[] { run, $"{run}?view=history", $"{home}/runs?search={escaped}", $"{home}/runs?status={escaped}" })
        {
            await tab.GoAsync(page);
            await SeeOnlyTextAsync();
        }

        async Task SeeOnlyTextAsync()
        {
            await tab.SeeAsync("main", Markup);
            await tab.CountAsync("img[src=x], body script, [style], main i", 0);
        }
    }
}
