using System.Text.Json;
using static Microsoft.Playwright.Assertions;

namespace Delphi.BrowserTests.Dashboard;

[Collection(nameof(DashboardFixtures))]
public sealed class ListPageTests(DashboardApp app, Chromium chromium)
{
    [Fact]
    public async Task Runs_are_searched_and_filtered_and_then_retried_or_cancelled_in_bulk()
    {
        var tenant = await app.NewTenantAsync();
        var failed = await tenant.OrderAsync(RunStatus.Failed);
        var european = await tenant.OrderAsync(RunStatus.WaitingHuman, new() { Tags = ["eu"] });
        var other = await tenant.OrderAsync(RunStatus.WaitingHuman);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync($"{DashboardApp.HomeOf(tenant)}/runs");

        // A tick stays with its run when a newer one pushes the rows down.
        await tab[$"#run-{failed.Id} input"].CheckAsync();
        var completed = await tenant.OrderAsync(RunStatus.Completed);
        await tab.ComeBackAsync();
        await tab[$"#run-{completed.Id} input"].CheckAsync();
        await tab.CountAsync("tbody :checked", 2);
        await tab.PressAsync("Retry…");
        await tab.PressAsync("Retry runs");
        await tab.SeeAsync("#notice", "Retried 1 run. 1 run refused: The run is COMPLETED");
        Assert.Contains("run_retried", await failed.HistoryLinesAsync());

        await tab.Page.Keyboard.PressAsync("/");
        await tab.Page.Keyboard.TypeAsync("eu\n");
        await tab.CountAsync("tbody tr", 1);
        await tab.PressAsync("Cancel…");
        await tab["#cancel [value=matching]"].CheckAsync();
        await tab.PressAsync("Cancel runs");
        await tab.SeeAsync("#notice", "Cancelled 1 run.");
        await european.UntilAsync(RunStatus.Cancelled);
        Assert.Equal(RunStatus.WaitingHuman, (await other.GetAsync()).Status);

        await tab["[name=status]"].SelectOptionAsync("completed");
        await tab.PressAsync("Filter");
        await tab.SeeAsync("#runs", "No runs match");
    }

    [Fact]
    public async Task A_run_that_is_held_back_says_why_and_leads_to_who_is_ahead_of_it()
    {
        var tenant = await app.NewTenantAsync();
        var first = await tenant.RunUntilAsync("newsletter", "\"<b>ada\"", RunStatus.Completed);
        var second = await tenant.RunUntilAsync("newsletter", "\"<b>ada\"", RunStatus.Pending);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync(DashboardApp.PageOf(second));
        await tab.SeeAsync("#limit", "The throttle of 'newsletter' lets 1 begin");

        await tab["#limit"].ClickAsync();

        await tab.SeeAsync("#limits .tag", "<b>ada");
        await Expect(tab[$"#limits small:has-text('Held by') [title='{first.Id}']"]).ToBeVisibleAsync();
        await Expect(tab[$"#limits small:has-text('Next') [title='{second.Id}']"]).ToBeVisibleAsync();
    }

    [Fact]
    public async Task What_is_typed_in_the_inbox_stays_with_its_question_and_a_late_answer_is_told_so()
    {
        var tenant = await app.NewTenantAsync();
        var first = await tenant.OrderAsync(RunStatus.WaitingHuman);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync($"{DashboardApp.HomeOf(tenant)}/inbox");
        await tab.Page.GetByLabel("Yes").CheckAsync();
        await tab.FillAsync("Note", "Known customer");

        var second = await tenant.OrderAsync(RunStatus.WaitingHuman);
        await tab.ComeBackAsync();
        await tab.SeeAsync("#sections .count", "2");
        await Expect(tab[$"#answer-{second.Id}-approve [name='$.note']"]).ToBeEmptyAsync();
        await tab.Page.Keyboard.PressAsync("Enter");

        await tab.SeeAsync("#notice", "recorded");
        Assert.Equal(
            """{"approved":true,"note":"Known customer"}""", (await first.UntilAsync(RunStatus.Completed)).Step("approve").Output?.GetRawText());

        await tab.Page.RouteAsync("**/inbox", request => request.AbortAsync());
        await second.AnswerAsync("approve", JsonElement.Parse("""{"approved":false}"""));
        await tab.Page.GetByLabel("Yes").CheckAsync();
        await tab.PressAsync("Send answer");
        await tab.SeeAsync("#questions", "not waiting for an answer any more");
        await tab.ComeBackAsync();
        await Expect(tab["#offline"]).ToBeVisibleAsync();
    }

    [Fact]
    public async Task A_workflow_is_started_from_a_form_made_of_its_schema()
    {
        var tenant = await app.NewTenantAsync();
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync($"{DashboardApp.HomeOf(tenant)}/workflows?name=transfer");
        await tab.SeeAsync("#start", "In euros.", "From 1 to 12.");
        await Expect(tab["[name='$.pin']"]).ToHaveAttributeAsync("type", "password");
        await tab.FillAsync("Amount", "1,250");
        await tab.FillAsync("Instalments", "13");
        await tab["[name='$.speed']"].SelectOptionAsync(new Microsoft.Playwright.SelectOptionValue { Index = 2 });
        await tab["[name='$.urgent'][value=false]"].CheckAsync();
        await tab.FillAsync("Name", "Zoë \"Z\"");
        await tab.FillAsync("Pin", "8675309");
        await tab.FillAsync("References", "[\"a\"]");

        await tab.PressAsync("Start run");
        await tab.SeeAsync(".field:has([name='$.amount']) .mistake", "no separator");
        await tab.FillAsync("Amount", "12345678901234567.890");
        await tab.PressAsync("Start run");
        await tab.SeeAsync(".field:has([name='$.instalments']) .mistake", "12");
        await Expect(tab["[name='$.instalments']"]).ToBeFocusedAsync();
        await tab.FillAsync("Instalments", "3");
        await tab.PressAsync("Start run");

        await tab.SeeAsync("#output", "12345678901234567.890", "[redacted]");
        Assert.DoesNotContain("8675309", await tab.Page.ContentAsync());
        var stored = await tenant.GetRun((await tenant.ListRunsAsync()).Items.Single(run => run.Workflow == "transfer").RunId).GetAsync();
        Assert.Equal(
            """
            {"amount":12345678901234567.890,"instalments":3,"speed":"Instant","urgent":false,
            "payee":{"name":"Zoë \"Z\""},"pin":"8675309","references":["a"]}
            """.ReplaceLineEndings(""),
            stored.Input.GetRawText());
    }

    [Fact]
    public async Task The_overview_leads_to_a_dead_letter_and_an_unresolved_action_which_are_put_right()
    {
        var tenant = await app.NewTenantAsync();
        var payout = await tenant.RunUntilAsync("payout", "\"x\"", RunStatus.WaitingHuman);
        await tenant.PublishAsync(new EventType<string>("invoice.paid"), tenant.TenantId);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync(DashboardApp.HomeOf(tenant));

        await tab["a.note:has-text('1 dead letter')"].ClickAsync();
        await tab.SeeAsync("#events", "The ledger is closed.");
        app.Mended.Add(tenant.TenantId);
        await tab.PressAsync("Replay");
        await tab.SeeAsync("body", "reached 1 run", "No dead letters");

        var large = await tenant.PublishAsync(new EventType<string>("invoice.paid"), new string('x', 10_000));
        await tab.ComeBackAsync();
        var whole = await tab.Page.APIRequest.GetAsync((await tab["#events a[download]"].GetAttributeAsync("href"))!);
        Assert.Equal(10_000, (await whole.JsonAsync())?.GetProperty("payload").GetString()?.Length);
        await tab.PressAsync("Discard…");
        await tab.PressAsync("Discard");
        await tab.SeeAsync("#notice", "discarded");
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => tenant.GetEventAsync(large.EventId));

        await tab.FollowAsync("Overview");
        await tab["a.note:has-text('1 unresolved action')"].ClickAsync();
        await tab.FollowAsync("bank · wire");
        await tab.SeeAsync("#action", "The bank did not answer.");
        await tab.PressAsync("It took effect…");
        await tab["#done textarea"].FillAsync("\"wire-17\"");
        await tab.PressAsync("Record");

        await tab.SeeAsync("#audit", "Resolved completed", "administrator key");
        Assert.Equal("wire-17", (await payout.ResultAsync()).GetString());
    }

    [Fact]
    public async Task A_schedule_is_paused_and_removed_and_a_worker_revoked()
    {
        var tenant = await app.NewTenantAsync();
        var schedule = await tenant.ScheduleAsync("new year", "echo", "0 0 1 1 *", JsonElement.Parse("1"));
        await tenant.InviteWorkerAsync("laptop", ["hasher"]);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync($"{DashboardApp.HomeOf(tenant)}/schedules");
        const string Card = "section[id='schedule-new%20year']";

        await tab.CountAsync($"{Card} .firings li", 5);
        await Expect(tab[$"{Card} .firings time"].First).ToHaveAttributeAsync("datetime", $"{schedule.NextRuns[0].Year}-01-01T00:00:00.000Z");
        await tab[$"{Card} button[value=pause]"].ClickAsync();
        await tab.SeeAsync(Card, "Paused");
        await tab.PressAsync("Remove…");
        await tab.PressAsync("Remove");
        await tab.SeeAsync("#notice", "removed");
        await tab.CountAsync(Card, 0);

        await tab.FollowAsync("Workers");
        await tab.PressAsync("Revoke…");
        await tab.PressAsync("Revoke");
        await tab.SeeAsync("#workers", "laptop", "Revoked");
    }
}
