using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.FaultRuns.App;

internal static partial class Bank
{
    /// <summary>So many that no run fails for having lost its worker too often.</summary>
    public const int Retries = 1000;

    public static void AddBank(this DelphiBuilder delphi, IConfiguration settings)
    {
        var (latest, testbed) = (settings.GetValue<int>("Bank:Version"), TestbedOf(settings));
        delphi.Services.AddSingleton(testbed).AddScoped<AttemptReporter>().AddScoped<Stamp>();
        delphi.AddRedis(settings.GetConnectionString("Redis")!).AddWorkflow(new Payment(testbed, latest))
            .AddWorkflow(new Subscription(testbed)).AddWorkflow(new Payroll(testbed)).AddWorkflow(new Wire(testbed))
            .AddWorkflow<Quote>().AddWorkflow<Move>().AddWorkflow<Transfer>().AddWorkflow<Escrow>().AddWorkflow<Interest>()
            .AddWorkflow<Statement>().AddWorkflow<Loan>().AddWorkflow<Valuation>().AddWorkflow<Audit>();
        foreach (var version in Enumerable.Range(1, latest))
        {
            delphi.AddWorkflow(new StandingOrder(version));
        }

        AddRelease2(delphi, latest);
    }

    public static void MapBank(this IEndpointRouteBuilder routes) => MapRelease2(routes);

    public static void AddRemoteBank(this IServiceCollection services, IConfiguration settings)
    {
        var testbed = TestbedOf(settings);
        var worker = services.AddSingleton(testbed).AddScoped<Stamp>().AddDelphiWorker().AddWorkflow(new Wire(testbed));
        AddRelease2(worker);
    }

    public static void Persistent(StepOptions step) => step.Retry(Retries);

    public static void Transactional(StepOptions step) => step.Retry(Retries).Transactional();

    /// <summary>Takes the money from the payer, and gives it back if the run fails.</summary>
    public static Node<Order> Debit(this Node<Order> orders) => orders.Do("debit", DebitAsync, Transactional, rollback: UndoDebitAsync);

    /// <summary>Gives the money to the payee. An order that fails does so after writing, which must leave no trace.</summary>
    public static Node<long> Credit(this Node<Order> orders) =>
        orders.Then("credit", CreditAsync, Transactional, rollback: (order, _, step) => UndoCreditAsync(order, step));

    /// <summary>Pays the provider, and has the money refunded if the run fails.</summary>
    public static Node<long> Pay(this Node<Order> orders, TestbedClient testbed, Action<StepOptions> configure) =>
        orders.Then("pay", testbed.PayAsync, configure, rollback: testbed.RefundAsync);

    /// <summary>The last step of an order that has paid the provider. It gives the receipt.</summary>
    public static Node<long> Confirm(this Node<(Order Order, long Receipt)> paid) =>
        paid.Then("confirm", both => Confirm(both.Order, both.Receipt), Persistent);

    public static long Confirm(Order order, long result) => order.Fails ? throw new NonRetryableException("The goods are gone.") : result;

    public static async Task<long> DebitAsync(Order order, StepContext step)
    {
        await AttemptReporter.ReportAsync(order, step);
        return await Ledger.PostAsync(step, order.Id, "debit", order.From, -order.Amount);
    }

    public static async Task<long> CreditAsync(Order order, StepContext step)
    {
        await AttemptReporter.ReportAsync(order, step);
        var entry = await Ledger.PostAsync(step, order.Id, "credit", order.To, order.Amount);
        return order.Fails ? throw new NonRetryableException("The payee's account is closed.") : entry;
    }

    public static Task UndoDebitAsync(Order order, StepContext step) => Ledger.PostAsync(step, order.Id, "undo", order.From, order.Amount);

    public static Task UndoCreditAsync(Order order, StepContext step) => Ledger.PostAsync(step, order.Id, "undo", order.To, -order.Amount);

    // The build against release 1 leaves out the bodies of these.
    static partial void AddRelease2(DelphiBuilder delphi, int version);

    static partial void AddRelease2(RemoteWorkerBuilder worker);

    static partial void MapRelease2(IEndpointRouteBuilder routes);

    private static TestbedClient TestbedOf(IConfiguration settings) => new(new(settings["Bank:Testbed"]!), settings.GetValue<int>("Bank:Worker"));
}
