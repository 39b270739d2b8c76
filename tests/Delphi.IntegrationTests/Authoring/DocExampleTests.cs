using System.Net;
using Delphi.DocExamples.WritingWorkflows;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Stripe;
using Checkout = Delphi.DocExamples.WritingWorkflows.Checkout;
using Order = Delphi.DocExamples.WritingWorkflows.Order;

namespace Delphi.IntegrationTests.Authoring;

/// <summary>Runs the manual's examples that lean on other libraries, where compiling shows little.</summary>
public sealed class DocExampleTests
{
    private static readonly Order Tea = new("ord_1", "ada@example.com", 5);

    [Fact]
    public async Task A_DbContext_from_the_test_host_writes_once_in_a_step_that_is_retried()
    {
        var selling = new Flow<Order, long>(order => order.Then<SaveSale, long>());
        await using var host = await TestingWorkflows.StartWithTablesAsync(delphi => delphi.AddWorkflow(selling).AddInterceptor<FailsOnce>());

        var run = await host.Client.Workflow(selling).StartAsync(Tea);
        var id = await run.ResultAsync();

        await using var scope = host.Services.CreateAsyncScope();
        Assert.Equal(id, Assert.Single(await scope.ServiceProvider.GetRequiredService<ShopContext>().Sales.ToListAsync()).Id);
        Assert.Equal(2, Assert.Single((await run.GetAsync()).Steps).Attempts);
    }

    [Fact]
    public async Task A_run_is_started_in_a_DbContexts_transaction()
    {
        await using var host = await TestingWorkflows.StartWithTablesAsync(delphi => delphi.AddWorkflow(new Checkout(null!, null!))
            .Services.AddSingleton<IPayments>(_ => throw new InvalidOperationException("Only the start is tested.")));
        await using var scope = host.Services.CreateAsyncScope();
        var shop = scope.ServiceProvider.GetRequiredService<ShopContext>();

        await Starting.SellAsync(host.Client.Workflow<Checkout>(), shop, Tea);
        await Assert.ThrowsAsync<DelphiValidationException>(() => Starting.SellAsync(host.Client.Workflow<Checkout>(), shop, Tea with { Id = "1" }));

        Assert.Equal((1, 1), (await shop.Sales.CountAsync(), await host.Client.CountRunsAsync()));
    }

    [Fact]
    public async Task A_signed_delivery_from_Stripe_reaches_the_run_that_waits_for_it()
    {
        const string Secret = "whsec_test";
        const string Body = """
            {"id": "evt_1", "type": "payment_intent.succeeded", "data": {"object": {"amount_received": 500, "metadata": {"order_id": "ord_1"}}}}
            """;
        await using var api = await KestrelApi.StartAsync(delphi => EventExamples.AddStripeWebhook(delphi.AddWorkflow<AwaitPayment>(), Secret));
        await api.AddTenantAsync("acme");
        var started = await api.PostAsync(
            "tenants/acme/workflows/await_payment/runs", """{"id":"ord_1","email":"ada@example.com","amount":5}""", ("Idempotency-Key", "pay/ord_1"));

        var delivered = await api.SendAsync(
            ApiHost.Request(HttpMethod.Post, "tenants/acme/webhooks/stripe", Body, key: null),
            ("Stripe-Signature", EventUtility.GenerateSignatureHeader(Body, Secret, DateTimeOffset.UtcNow.ToUnixTimeSeconds())));

        Assert.Equal("PROCESSED", delivered.Is(HttpStatusCode.OK).Text("status"));
        Assert.True((await api.UntilAsync(started.Location))["output"].GetBoolean());
    }

    private sealed class FailsOnce : IStepInterceptor
    {
        public async Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed) =>
            await proceed() is var output && attempt.Context.Attempt > 1 ? output : throw new IOException("After the write.");
    }
}
