namespace Delphi.BrowserTests.Dashboard;

[Collection(nameof(DashboardFixtures))]
public sealed class MethodPageTests(DashboardApp app, Chromium chromium)
{
    [Fact]
    public async Task An_async_run_is_followed_answered_asked_forked_from_a_call_and_terminated()
    {
        const string Call = "ship[<i>a~2Fb \"&#%]:weigh";
        var run = await (await app.NewTenantAsync()).RunUntilAsync("shipment", """["<i>a/b \"&#%"]""", RunStatus.WaitingHuman);
        await using var tab = await chromium.OpenAsync(app.Address);
        await tab.SignInAsync(DashboardApp.PageOf(run));
        await tab.SeeAsync("#state", "weighing");
        await ChooseAsync("charge");
        await tab.SeeAsync("#step", "The bank hung up.", "[redacted]");
        await ChooseAsync("chain3");
        await tab.SeeAsync("#step", "Child run");

        await tab.FillAsync("Answer", "3");
        await tab.PressAsync("Send answer");
        await tab.SeeAsync("#state", "shipped");
        await tab.PressAsync("Request…");
        await tab.FillAsync("Data", "1");
        await tab.PressAsync("Send request");
        await tab.SeeAsync("#notice", "The run replied", "Ada");

        await ChooseAsync(Call);
        await tab.PressAsync("Fork from here…");
        await tab.PressAsync("Start the fork");
        await tab.SeeAsync("#facts", "Forked from");
        await tab.SeeAsync(".asking", Call);
        await tab.PressAsync("Cancel…");
        await tab.PressAsync("Cancel run");
        await tab.SeeAsync("#calls", "recall");
        await tab.PressAsync("Terminate…");
        await tab.PressAsync("Terminate run");
        await tab.SeeAsync("h1", "Cancelled");
        await tab.FollowAsync("History");
        await tab.SeeAsync("#history", "clean-up was abandoned");

        Task ChooseAsync(string call) => tab["#calls a.row"].Filter(new() { HasText = call }).ClickAsync();
    }
}
