using Npgsql;

namespace Delphi.FaultRuns.App;

/// <summary>Writes that are not idempotent and heed no cancellation, so that nothing but Delphi keeps them from happening twice.</summary>
internal static class Ledger
{
    private const string Post = """
        WITH moved AS (UPDATE accounts SET balance = balance + $8 WHERE tenant = $1 AND id = $7)
        INSERT INTO ledger (tenant, run_id, step, attempt, order_id, kind, account, amount, engine, stamp)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) RETURNING id
        """;

    // Tells which release of Delphi ran a step.
    private static readonly string Engine = typeof(DelphiClient).Assembly.GetName().Version!.ToString(3);

    /// <summary>Gives the entry's id.</summary>
    public static async Task<long> PostAsync(StepContext step, long order, string kind, int account, long amount)
    {
        object[] values = [step.TenantId, step.RunId, step.StepName, step.Attempt, order, kind, account, amount, Engine, Stamp.Of(step)];
        await using var command = new NpgsqlCommand(Post, step.Connection);
        command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
        return (long)(await command.ExecuteScalarAsync())!;
    }

    /// <summary>Gives the credit's id. Two moves may deadlock, which is one more way for an attempt to fail.</summary>
    public static async Task<long> MoveAsync(StepContext step, Order order)
    {
        await PostAsync(step, order.Id, "debit", order.From, -order.Amount);
        return await PostAsync(step, order.Id, "credit", order.To, order.Amount);
    }
}
