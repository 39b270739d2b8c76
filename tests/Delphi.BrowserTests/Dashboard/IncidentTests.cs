using System.Text.Json;
using static Microsoft.Playwright.Assertions;

namespace Delphi.BrowserTests.Dashboard;

[Collection(nameof(DashboardFixtures))]
public sealed class IncidentTests(DashboardApp app, Chromium chromium)
{
    [Fact]
    public async Task An_operator_goes_from_the_fleet_to_an_error_group_and_retries_each_of_its_runs_once()
    {
        var tenant = await app.NewTenantAsync("in-trouble");
        await FailAsync(tenant, 1100);
        await tenant.OrderAsync(RunStatus.Failed);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync("");
        await tab.FillAsync("Tenant's id", "TROUB");
        await tab.PressAsync("Find");
        await tab.CountAsync("#fleet tbody tr", 1);
        await Wait.UntilAsync(async () => (await tenant.ListFleetAsync("in-trouble")).Items[0].FailedRuns == 1000, "a report", RunWaits.MaxWait);
        await tab.ComeBackAsync();
        await tab.FollowAsync("1,000+");

        await tab.SeeAsync("#errors tbody tr:first-child", "1,100", "refund · pay", "Account # is closed.");
        await tab["#errors tbody tr:first-child [data-opens]"].ClickAsync();
        var batches = await HoldBatchesAsync(tab, "retry");
        await tab["dialog[open] .primary"].ClickAsync();
        await tab.SeeAsync("dialog[open] [data-progress]", "200 of 1,100 runs");
        batches.Open();

        await Expect(tab["#notice"]).ToContainTextAsync("Retried 1,100 runs.", new() { Timeout = (float)RunWaits.MaxWait.TotalMilliseconds });
        await UntilFailedAsync(tenant, 1101);
        var steps = await tenant.GetStepStatisticsAsync(new() { Workflow = "refund" });
        Assert.Equal((1000, 2000), (steps.Runs, steps.Steps[0].Failed));
        Assert.Equal(1, (await tenant.GetStepStatisticsAsync(new() { Workflow = "order" })).Steps.Sum(step => step.Failed));

        await tab.GoAsync($"{DashboardApp.HomeOf(tenant)}/workflows?name=refund");
        await tab.SeeAsync("#steps", "1,000 runs", "pay", "100%");
    }

    [Fact]
    public async Task Closing_the_dialog_stops_a_bulk_operation_and_says_how_far_it_came()
    {
        var tenant = await app.NewTenantAsync();
        await FailAsync(tenant, 650);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync($"{DashboardApp.HomeOf(tenant)}/runs?search=is+closed");
        await tab.PressAsync("Retry…");
        await tab["#retry [value=matching]"].CheckAsync();
        var batches = await HoldBatchesAsync(tab, "retry");
        await tab.PressAsync("Retry runs");
        await batches.UntilArrivalsAsync();

        await tab["#retry [data-closes]"].ClickAsync();
        batches.Open();

        await tab.SeeAsync("#notice", "Stopped. Retried 400 runs.");
    }

    [Fact]
    public async Task A_group_that_is_still_retrying_can_be_cancelled()
    {
        var tenant = await app.NewTenantAsync();
        var run = await tenant.StartAsync("refund", JsonElement.Parse("-1"));
        await Wait.UntilAsync(async () => (await tenant.ListErrorsAsync()).Items.Count == 1, "the first attempt");
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync($"{DashboardApp.HomeOf(tenant)}/errors");
        await tab.SeeAsync("#errors", "1 not ended", "The bank is away.");

        await tab.PressAsync("Cancel…");
        await tab.PressAsync("Cancel runs");

        await tab.SeeAsync("body", "Cancelled 1 run.", "Nothing is failing");
        await run.UntilAsync(RunStatus.Cancelled);
    }

    [Fact]
    public async Task A_run_is_found_by_its_printed_id_and_shows_its_key_and_attributes()
    {
        var tenant = await app.NewTenantAsync();
        await tenant.RunUntilAsync("refund", "42", RunStatus.Failed, new() { IdempotencyKey = "refund-of-A17" });
        await tenant.RunUntilAsync("refund", "43", RunStatus.Failed);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync($"{DashboardApp.HomeOf(tenant)}/runs");

        await tab.FillAsync("Search", await tab["#run-table tbody tr:last-child td.id"].InnerTextAsync());
        await tab.PressAsync("Filter");
        await tab.CountAsync("#run-table tbody tr", 1);
        await tab.FollowAsync("refund");
        await tab.SeeAsync("#facts", "refund-of-A17", "account");
        await tab.FollowAsync("42");

        await tab.CountAsync("#run-table tbody tr", 1);
    }

    [Fact]
    public async Task A_fan_out_shows_its_progress_and_the_sample_order_fits_a_laptop()
    {
        var tenant = await app.NewTenantAsync();
        app.GateOf(tenant.TenantId).Open();
        await using var tab = await chromium.OpenAsync(app.Address, new() { ViewportSize = new() { Width = 1280, Height = 720 } });
        await tab.SignInAsync(DashboardApp.PageOf(await tenant.RunUntilAsync("import", "30")));
        await tab.SeeAsync("#fan-out-parse", "30 of 30 items ended", "30 completed", "Slowest", "parse[");

        await tab.GoAsync(DashboardApp.PageOf(await tenant.OrderAsync(RunStatus.Failed)));

        Assert.True(await tab["#drawing"].EvaluateAsync<bool>("box => box.scrollWidth <= box.clientWidth"));
    }

    private static async Task FailAsync(DelphiClient tenant, int count)
    {
        await Task.WhenAll(Enumerable.Range(1, count).Select(n => tenant.StartAsync("refund", JsonSerializer.SerializeToElement(n))));
        await UntilFailedAsync(tenant, count);
    }

    private static Task UntilFailedAsync(DelphiClient tenant, int count) => Wait.UntilAsync(
        async () => await tenant.CountRunsAsync(new() { Statuses = [RunStatus.Failed] }) == count, "the runs to fail", RunWaits.MaxWait);

    /// <summary>Lets the first batch through, and holds the rest.</summary>
    private static async Task<Gate> HoldBatchesAsync(Tab tab, string operation)
    {
        var gate = new Gate();
        await tab.Page.RouteAsync($"**/{operation}?*", async route =>
        {
            await (route.Request.PostData!.Contains("cursor=", StringComparison.Ordinal) ? gate.PassAsync(0) : Task.CompletedTask);
            await route.ContinueAsync();
        });
        return gate;
    }
}
