using System.Text.Json;
using Delphi.Samples;
using Delphi.Testing;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Authoring;

public sealed class SampleTests
{
    [Fact]
    public async Task Small_orders_are_reserved_charged_and_shipped_without_approval()
    {
        await using var host = await StartAsync();

        var runs = await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => OrderAsync(host, 1000)));

        Assert.Equal(10, (await runs.AllResultsAsync()).DistinctBy(receipt => receipt.TrackingId).Count());
        Assert.Equal(StepStatus.Skipped, (await runs[0].GetAsync()).Step("approve").Status);
        Assert.Equal((10, 10_000), await BooksAsync(host));
    }

    [Fact]
    public async Task A_large_order_is_charged_only_once_approved_and_a_rejected_one_frees_its_stock()
    {
        await using var host = await StartAsync();
        var (approved, rejected) = (await OrderAsync(host, 2500), await OrderAsync(host, 9000));
        await host.WhenIdleAsync();
        Assert.Equal("Approve 2 × lamp for 2,500.00?", (await approved.GetAsync()).Step("approve").Prompt);
        Assert.Equal((2, 0), await BooksAsync(host));

        await approved.AnswerAsync("approve", JsonElement.Parse("""{"approved":true}"""));
        await rejected.AnswerAsync("approve", new Approval(false, "Too dear."));

        Assert.StartsWith("ch_", (await approved.ResultAsync()).ChargeId);
        Assert.Contains("Rejected. Too dear.", (await rejected.FailureAsync()).Error);
        Assert.Equal((1, 2500), await BooksAsync(host));
    }

    [Fact]
    public async Task An_order_to_nowhere_is_refunded_and_frees_its_stock()
    {
        await using var host = await StartAsync();

        var run = await OrderAsync(host, 50, "nowhere");

        Assert.Contains("No carrier", (await run.FailureAsync()).Error);
        var undone = (await run.GetHistoryAsync()).Where(entry => entry.Type == "rollback_completed").Select(entry => entry.Step);
        Assert.Equal(["charge_card", "reserve_stock"], undone.Order());
        Assert.Equal((0, 0), await BooksAsync(host));
        await Assert.ThrowsAsync<DelphiValidationException>(() => OrderAsync(host, 0));
    }

    [Fact]
    public async Task A_reminder_sleeps_and_await_reply_gives_the_data_of_its_signal()
    {
        const string Reply = """{"z":1.50,"a":[null]}""";
        await using var host = await StartAsync();
        var reminder = await host.Client.StartAsync("reminder", JsonElement.Parse("""{"seconds":3600}"""));
        var waiting = await host.Client.StartAsync("await_reply", JsonElement.Parse("{}"));

        await host.AdvanceAsync(TimeSpan.FromMinutes(30));
        Assert.Equal(StepStatus.Sleeping, (await reminder.GetAsync()).Step("sleep").Status);
        await waiting.SignalAsync(AwaitReply.Reply, JsonElement.Parse(Reply));
        await host.AdvanceAsync(TimeSpan.FromMinutes(30));

        Assert.Equal("3600 seconds have passed.", (await reminder.ResultAsync()).GetString());
        Assert.Equal(Reply, (await waiting.ResultAsync()).GetRawText());
    }

    private static Task<DelphiTestHost> StartAsync() => ClockedHost.StartAsync(delphi => delphi.AddSampleWorkflows());

    private static Task<RunHandle<Receipt>> OrderAsync(DelphiTestHost host, decimal amount, string address = "1 High Street") =>
        host.Client.Workflow<OrderWorkflow>().StartAsync(new Order("lamp", 2, amount, address));

    private static async Task<(long Reservations, decimal Charged)> BooksAsync(DelphiTestHost host) => (
        await Sql.ScalarAsync<long>(host.ConnectionString, "SELECT count(*) FROM sample_reservations"),
        host.Services.GetRequiredService<MockPayments>().Balance);
}
