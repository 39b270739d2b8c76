using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Delphi.BrowserTests.Dashboard;

[Collection(nameof(DashboardFixtures))]
public sealed class AppearanceTests(DashboardApp app, Chromium chromium)
{
    [Fact]
    public async Task Every_page_says_why_it_is_empty_and_fits_a_phone_when_it_is_not()
    {
        var tenant = await app.NewTenantAsync();
        var home = DashboardApp.HomeOf(tenant);
        await using var tab = await chromium.OpenAsync(app.Address, new() { ViewportSize = new() { Width = 360, Height = 740 } });
        await tab.SignInAsync(home);
        foreach (var (page, says) in new[]
        {
            ("", "No runs in this period"), ("/runs", "No runs yet"), ("/inbox", "Nothing to answer"), ("/events", "No events yet"),
            ("/actions", "Nothing is unresolved"), ("/workers", "No remote workers"), ("/limits", "Nothing is held back"),
        })
        {
            await tab.GoAsync(home + page);
            await tab.SeeAsync(".empty", says);
        }

        var word = new string('w', 300);
        var failed = DashboardApp.PageOf(await tenant.OrderAsync(RunStatus.Failed, new() { Tags = [word] }));
        var asking = DashboardApp.PageOf(await tenant.RunUntilAsync("parrot", $"\"{word}\"", RunStatus.WaitingHuman));
        await tenant.PublishAsync(new EventType<string>("invoice.paid"), word, new() { EntityKey = word });
        await tenant.InviteWorkerAsync(word, [word]);
        await tenant.RunUntilAsync("newsletter", $"\"{word}\"", RunStatus.Completed);
        string[] lists =
        [
            "", "/runs?tag=" + word, "/errors", "/inbox", "/limits", "/workflows?name=transfer", "/workflows?name=order", "/schedules", "/events",
            "/actions?status=all", "/workers",
        ];
        foreach (var page in lists.Select(list => home + list).Concat([failed, $"{failed}?view=history", $"{failed}?view=trace", asking, "fleet"]))
        {
            await tab.GoAsync(page);
            Assert.True(await tab.Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{page} is too wide.");
        }
    }

    [Fact]
    public async Task The_theme_follows_the_system_until_it_is_switched_and_signing_out_closes_the_pages()
    {
        await using var tab = await chromium.OpenAsync(app.Address, new() { ColorScheme = ColorScheme.Dark });
        await tab.SignInAsync("tenants/acme");
        await Expect(tab["body"]).ToHaveCSSAsync("background-color", "rgb(13, 15, 20)");

        await tab.PressAsync("Switch between light and dark");
        await tab.FollowAsync("Runs");
        await Expect(tab["body"]).ToHaveCSSAsync("background-color", "rgb(246, 247, 249)");

        await tab.PressAsync("Sign out");
        await tab.SeeAsync("h1", "Sign in");
        await tab.GoAsync("tenants/acme");
        await tab.SeeAsync("h1", "Sign in");
    }

    [Fact]
    public async Task A_run_can_be_inspected_and_cancelled_by_keyboard_alone()
    {
        var run = await (await app.NewTenantAsync()).OrderAsync(RunStatus.WaitingHuman);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync(DashboardApp.PageOf(run));

        await ReachAsync(".skip");
        await ReachAsync("#node-is_large");
        await tab.SeeAsync("#step", "is_large", "Branch");
        await Expect(tab["#node-is_large"]).ToBeFocusedAsync();
        await ReachAsync("#cancel-opener", "Shift+Tab");
        await ReachAsync("#cancel .danger");

        await run.UntilAsync(RunStatus.Cancelled);

        async Task ReachAsync(string selector, string key = "Tab")
        {
            for (var presses = 0; await tab[$"{selector}:focus"].CountAsync() == 0; presses++)
            {
                Assert.True(presses < 20, $"{selector} cannot be reached.");
                await tab.Page.Keyboard.PressAsync(key);
            }

            await tab.Page.Keyboard.PressAsync("Enter");
        }
    }

    [Fact]
    public async Task A_link_from_another_site_opens_its_page_for_somebody_who_is_signed_in()
    {
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync("tenants/acme");
        var chat = new UriBuilder(app.Address) { Host = "localhost", Path = "/chat" }.ToString();
        await tab.Page.RouteAsync(chat,
            page => page.FulfillAsync(new() { ContentType = "text/html", Body = $"<a href='{app.Address}tenants/acme/inbox'>go</a>" }));

        await tab.GoAsync(chat);
        await tab["a"].ClickAsync();

        await tab.SeeAsync("h1", "Inbox");
    }
}
