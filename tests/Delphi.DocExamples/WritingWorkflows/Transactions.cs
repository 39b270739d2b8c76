using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace Delphi.DocExamples.WritingWorkflows;

#region transactions-npgsql
public sealed class RecordSale : IStep<Order, long>
{
    public static void Configure(StepOptions step) => step.Transactional();

    public async Task<long> RunAsync(Order order, StepContext context)
    {
        await using var insert = new NpgsqlCommand("INSERT INTO sales (amount) VALUES ($1) RETURNING id", context.Connection);
        insert.Parameters.Add(new() { Value = order.Amount });
        return (long)(await insert.ExecuteScalarAsync(context.CancellationToken))!;
    }
}
#endregion

public sealed class Sale
{
    public long Id { get; set; }

    public decimal Amount { get; set; }
}

public sealed class ShopContext(DbContextOptions<ShopContext> options) : DbContext(options)
{
    public DbSet<Sale> Sales => Set<Sale>();
}

#region transactions-ef
public sealed class SaveSale(ShopContext shop) : IStep<Order, long>
{
    public static void Configure(StepOptions step) => step.Transactional();

    public async Task<long> RunAsync(Order order, StepContext context)
    {
        shop.Database.SetDbConnection(context.Connection);
        await shop.Database.UseTransactionAsync(context.Transaction, context.CancellationToken);

        var sale = shop.Sales.Add(new() { Amount = order.Amount }).Entity;
        await shop.SaveChangesAsync(context.CancellationToken);
        return sale.Id;
    }
}
#endregion
