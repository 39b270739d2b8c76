using Delphi;

namespace MyApp.Expenses;

public sealed class Pay : IStep<Expense, Nothing>
{
    public static void Configure(StepOptions step) => step.Retry(5, Backoff.Exponential());

    public async Task<Nothing> RunAsync(Expense expense, StepContext context)
    {
        // Call the payment provider here. A step may run again after a crash, so give the provider this key: it stays the same.
        await Console.Out.WriteLineAsync($"Paid {expense.Amount} to {expense.Employee}, with the key {context.IdempotencyKey}.");
        return default;
    }
}
