using System.ComponentModel.DataAnnotations;
using Delphi;

namespace MyApp.Expenses;

public sealed record Expense([EmailAddress] string Employee, [Range(0.01, 100_000)] decimal Amount);

public sealed record Decision(bool Approved);

// Pays an expense. One of more than 100 needs a manager's approval within three days.
public sealed class ExpenseClaim : AsyncWorkflow<Expense, string>
{
    protected override async Task<string> RunAsync(Expense expense, WorkflowContext flow)
    {
        if (expense.Amount > 100)
        {
            await flow.Step<NotifyManager>().RunAsync(expense);

            var prompt = $"Pay {expense.Amount} to {expense.Employee}?";
            var decision = await flow.AskAsync<Decision>("approve", prompt, timeout: TimeSpan.FromDays(3));
            if (!decision.HasValue)
            {
                return "expired";
            }

            if (!decision.Value.Approved)
            {
                return "rejected";
            }
        }

        await flow.Step<Pay>().RunAsync(expense);
        return "paid";
    }
}
