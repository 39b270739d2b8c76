using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace Delphi.DocExamples.WritingWorkflows;

public static class Starting
{
    #region starting-plain
    public static async Task<Receipt> CheckOutAsync(IWorkflowClient<Checkout> checkout, Order order)
    {
        RunHandle<Receipt> run = await checkout.StartAsync(order);
        return await run.GetResultAsync();
    }
    #endregion

    #region starting-key
    public static Task StartOnceAsync(IWorkflowClient<Checkout> checkout, Order order) =>
        checkout.StartAsync(order, new() { IdempotencyKey = order.Id });
    #endregion

    #region starting-delay
    public static Task StartLaterAsync(IWorkflowClient<Checkout> checkout, Order order) =>
        checkout.StartAsync(order, new() { Delay = TimeSpan.FromHours(1), Timeout = TimeSpan.FromMinutes(10) });
    #endregion

    #region starting-many
    public static Task StartAllAsync(IWorkflowClient<Checkout> checkout, Order[] orders) =>
        checkout.StartManyAsync(orders.Select(order => new StartItem<Order>(order, IdempotencyKey: order.Id)));
    #endregion

    #region starting-transaction
    public static async Task PlaceAsync(IWorkflowClient<Checkout> checkout, NpgsqlConnection connection, Order order)
    {
        await using var transaction = await connection.BeginTransactionAsync();
        await using var insert = new NpgsqlCommand("INSERT INTO orders (id) VALUES ($1)", connection) { Parameters = { new() { Value = order.Id } } };
        await insert.ExecuteNonQueryAsync();
        await checkout.StartAsync(order, new() { Transaction = transaction });
        await transaction.CommitAsync();
    }
    #endregion

    #region starting-ef
    public static async Task SellAsync(IWorkflowClient<Checkout> checkout, ShopContext shop, Order order)
    {
        await using var transaction = await shop.Database.BeginTransactionAsync();
        shop.Sales.Add(new() { Amount = order.Amount });
        await shop.SaveChangesAsync();
        await checkout.StartAsync(order, new() { Transaction = (NpgsqlTransaction)transaction.GetDbTransaction() });
        await transaction.CommitAsync();
    }
    #endregion
}
