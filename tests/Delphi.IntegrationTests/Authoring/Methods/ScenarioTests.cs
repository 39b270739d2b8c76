using System.Globalization;
using Delphi.DocExamples.WritingWorkflows;
using Delphi.Testing;
using Microsoft.Extensions.DependencyInjection;
using Cart = Delphi.DocExamples.WritingWorkflows.Cart;
using Payment = Delphi.DocExamples.WritingWorkflows.Payment;

namespace Delphi.IntegrationTests.Authoring.Methods;

/// <summary>Runs the examples of the docs as they stand there.</summary>
public sealed class ScenarioTests
{
    private const decimal Declined = 13;

    private readonly World _world = new();

    [Fact]
    public async Task An_order_is_fulfilled_or_else_apologised_for_and_rolled_back()
    {
        await using var host = await StartAsync();
        var (paid, declined) = (await ClientOf<Fulfil>(host).StartAsync(OrderOf(5)), await ClientOf<Fulfil>(host).StartAsync(OrderOf(Declined)));

        await host.AdvanceAsync(TimeSpan.FromDays(1));
        await paid.SignalAsync(Fulfil.Shipped, "track-1");

        Assert.Equal(("track-1", "paid"), (await paid.ResultAsync(), (await paid.GetStateAsync(Fulfil.Stage)).Value));
        await declined.FailureAsync();
        Assert.Equal(["Declined", "charge 5", "release"], _world.Log.Sorted);
    }

    [Fact]
    public async Task A_childs_failure_is_caught_the_first_step_wins_and_each_item_has_a_child()
    {
        await using var host = await StartAsync();

        Assert.Equal("ch_5", await (await ClientOf<PayOrInvoice>(host).StartAsync(OrderOf(5))).ResultAsync());
        Assert.Equal("invoiced", await (await ClientOf<PayOrInvoice>(host).StartAsync(OrderOf(20_000))).ResultAsync());
        Assert.Equal(7, await (await ClientOf<FirstQuote>(host).StartAsync(OrderOf(5))).ResultAsync());
        var receipts = await (await ClientOf<PayAll>(host).StartAsync([OrderOf(1), OrderOf(2)])).ResultAsync();
        Assert.Equal(["ch_1", "ch_2"], receipts.Select(receipt => receipt.ChargeId));
    }

    [Fact]
    public async Task Polling_ends_at_its_condition_or_its_expiry()
    {
        await using var host = await StartAsync();
        var (arrives, lost) = (await ClientOf<WatchParcel>(host).StartAsync(OrderOf(1)), await ClientOf<WatchParcel>(host).StartAsync(OrderOf(2)));
        await host.AdvanceAsync(TimeSpan.FromHours(5));
        _world.Arrived = OrderOf(1).Id;

        await host.AdvanceAsync(TimeSpan.FromDays(2));

        Assert.Equal((true, false), (await arrives.ResultAsync(), await lost.ResultAsync()));
    }

    [Theory]
    [InlineData(2, 30, true)]
    [InlineData(3, 10, false)]
    [InlineData(2, 50, false)]
    public async Task A_code_has_three_tries_within_ninety_seconds_in_all(int wrongTries, int secondsEach, bool isVerified)
    {
        await using var host = await StartAsync();
        var run = await ClientOf<VerifyPhone>(host).StartAsync("555");
        await host.WhenIdleAsync();
        for (var i = 0; i < wrongTries; i++)
        {
            await run.SignalAsync(VerifyPhone.Typed, 0);
            await host.AdvanceAsync(TimeSpan.FromSeconds(secondsEach));
        }

        var refusal = await Record.ExceptionAsync(
            () => run.SignalAsync(VerifyPhone.Typed, int.Parse(_world.Log.All[0][^6..], CultureInfo.InvariantCulture)));

        Assert.Equal((isVerified, isVerified), (await run.ResultAsync(), refusal is null));
    }

    [Fact]
    public async Task A_subscription_bills_monthly_for_ten_years_or_until_it_is_cancelled()
    {
        await using var host = await StartAsync();
        var (loyal, leaving) = (await ClientOf<Subscription>(host).StartAsync(OrderOf(1)), await ClientOf<Subscription>(host).StartAsync(OrderOf(2)));
        await host.AdvanceAsync(TimeSpan.FromDays(75));
        await leaving.CancelAsync(rollback: true);

        await host.AdvanceAsync(TimeSpan.FromDays(3660));

        Assert.Equal((120, RunStatus.Cancelled), (await loyal.ResultAsync(), (await leaving.GetAsync()).Status));
        Assert.Equal([new("Sorry to see you go", 1), new("charge 1", 120), new("charge 2", 3)], _world.Log.Sorted.CountBy(line => line));
    }

    [Fact]
    public async Task A_cart_answers_each_change_and_can_be_read()
    {
        await using var host = await StartAsync();
        var cart = await ClientOf<Cart>(host).StartAsync("ada");

        Assert.Equal(((2, 1), (2, 1)), (await CartClient.AddTeaAsync(cart), await CartClient.AddTeaAsync(cart)));
        Assert.Equal(1, await cart.RequestAsync(Cart.Edit, new("tea", -1)));
        await cart.SignalAsync(Cart.CheckOut, true);

        Assert.Equal(new() { ["tea"] = 1 }, await cart.ResultAsync());
    }

    [Fact]
    public async Task A_switch_takes_one_of_five_ways()
    {
        await using var host = await StartAsync();
        var runs = await Task.WhenAll(
            ((decimal[])[0.5m, 50, 500, 5000, 500_000]).Select(amount => ClientOf<Dispatch>(host).StartAsync(OrderOf(amount))));

        await host.WhenIdleAsync();

        var calls = await Task.WhenAll(runs.Select(async run => (await run.GetAsync()).Steps.SingleOrDefault()?.Name ?? ""));
        Assert.Equal((string[])["", "charge_card", "pay_or_invoice", "quote", "call"], calls);
    }

    private static Order OrderOf(decimal amount) => new($"ord_{amount}", "ada@example.com", amount);

    private static IWorkflowClient<TWorkflow> ClientOf<TWorkflow>(DelphiTestHost host)
        where TWorkflow : Workflow => host.Services.GetRequiredService<IWorkflowClient<TWorkflow>>();

    private Task<DelphiTestHost> StartAsync() => ClockedHost.StartAsync(delphi =>
    {
        delphi.Services.AddSingleton<IPayments>(_world).AddSingleton<IMail>(_world).AddSingleton<IStock>(_world).AddSingleton<ICarrier>(_world);
        delphi.AddWorkflow<Fulfil>().AddWorkflow<Payment>().AddWorkflow<PayOrInvoice>().AddWorkflow<FirstQuote>().AddWorkflow<PayAll>()
            .AddWorkflow<WatchParcel>().AddWorkflow<VerifyPhone>().AddWorkflow<Subscription>().AddWorkflow<Cart>().AddWorkflow<Dispatch>();
    });

    private sealed class World : IPayments, IMail, IStock, ICarrier
    {
        public CallLog Log { get; } = new();

        public string? Arrived { get; set; }

        public Task<Charge> ChargeAsync(decimal amount, string idempotencyKey, CancellationToken cancellationToken) => amount == Declined
            ? throw new CardDeclinedException("No funds.")
            : Task.FromResult(Log.Add($"charge {amount}", new Charge($"ch_{amount}")));

        public Task RefundAsync(string chargeId, string idempotencyKey, CancellationToken cancellationToken) => Log.AddAsync("refund");

        public Task SendAsync(string address, string text) => Log.AddAsync(text);

        public Task<int> ReserveAsync(string orderId) => Task.FromResult(1);

        public Task ReleaseAsync(int reservation) => Log.AddAsync("release");

        public Task<decimal> QuoteAsync(string carrier, CancellationToken cancellationToken) =>
            carrier == "rail" ? Task.FromResult(7m) : new Gate().PassAsync(0m, cancellationToken);

        public Task<bool> HasArrivedAsync(string orderId) => Task.FromResult(orderId == Arrived);
    }
}
