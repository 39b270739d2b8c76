using Microsoft.Playwright;

namespace Delphi.BrowserTests.Dashboard;

[Collection(nameof(DashboardFixtures))]
public sealed class AccessibilityTests(DashboardApp app, Chromium chromium)
{
    [Theory]
    [InlineData(1280, ColorScheme.Light)]
    [InlineData(360, ColorScheme.Dark)]
    public async Task Axe_finds_nothing_on_any_page(int width, ColorScheme scheme)
    {
        var tenant = await app.NewTenantAsync();
        app.GateOf(tenant.TenantId).Open();
        var failed = DashboardApp.PageOf(await tenant.OrderAsync(RunStatus.Failed, new() { Tags = ["eu"], IdempotencyKey = "order-1" }));
        var asking = DashboardApp.PageOf(await tenant.OrderAsync(RunStatus.WaitingHuman));
        var fanned = DashboardApp.PageOf(await tenant.RunUntilAsync("import", "3"));
        var method = DashboardApp.PageOf(await tenant.RunUntilAsync("count_up", """{"steps":3}"""));
        await tenant.RunUntilAsync("payout", "\"x\"", RunStatus.WaitingHuman);
        await tenant.RunUntilAsync("newsletter", "\"x\"");
        await tenant.PublishAsync(new EventType<string>("invoice.paid"), "x");
        await tenant.InviteWorkerAsync("lathe", ["gpu"]);
        await using var tab =
            await chromium.OpenAsync(app.Address, new() { ViewportSize = new() { Width = width, Height = 800 }, ColorScheme = scheme });
        await tab.GoAsync("");
        await tab.CheckAccessibilityAsync();
        await tab.SignInAsync("");

        var action = (await tenant.ListActionsAsync(ActionStatus.Unknown)).Items[0].ActionId;
        string[] lists =
        [
            "", "/runs", "/runs?search=nothing", "/errors", "/inbox", "/limits", "/workflows?name=order", "/workflows?name=transfer", "/schedules",
            "/events", "/actions", $"/actions/{action}", "/workers", "/runs/nonsense",
        ];
        string[] runs = [asking, fanned, $"{fanned}?view=streams", method, $"{failed}?view=history", $"{failed}?view=trace", failed];
        foreach (var page in lists.Select(list => DashboardApp.HomeOf(tenant) + list).Prepend("fleet").Concat(runs))
        {
            await tab.GoAsync(page);
            await tab.CheckAccessibilityAsync();
        }

        await tab["#fork-opener"].ClickAsync();
        await tab.CheckAccessibilityAsync();
    }
}
