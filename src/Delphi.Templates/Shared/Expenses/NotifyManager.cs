using Delphi;

namespace MyApp.Expenses;

public sealed class NotifyManager : IStep<Expense, Nothing>
{
    public async Task<Nothing> RunAsync(Expense expense, StepContext context)
    {
        // Send a message here. The class's constructor can take any registered service.
        await Console.Out.WriteLineAsync($"Told the manager that {expense.Employee} claims {expense.Amount}.");
        return default;
    }
}
