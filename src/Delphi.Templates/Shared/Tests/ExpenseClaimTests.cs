using Delphi;
using Delphi.Testing;
using MyApp.Expenses;

namespace MyApp.Tests;

// Each test runs the real engine, on a database of its own and with a clock that it can move.
public sealed class ExpenseClaimTests
{
    private static readonly Expense Large = new("ada@example.com", 250);

    [Fact]
    public async Task An_approved_claim_is_paid()
    {
        await using var host = await DelphiTestHost.StartAsync(delphi => delphi.AddWorkflows());
        var run = await host.Client.Workflow<ExpenseClaim>().StartAsync(Large);

        await host.WhenIdleAsync();
        await run.AnswerAsync("approve", new Decision(Approved: true));

        Assert.Equal("paid", await run.GetResultAsync());
    }

    [Fact]
    public async Task A_claim_that_nobody_answers_expires()
    {
        await using var host = await DelphiTestHost.StartAsync(delphi => delphi.AddWorkflows());
        var run = await host.Client.Workflow<ExpenseClaim>().StartAsync(Large);

        await host.AdvanceAsync(TimeSpan.FromDays(2));
        Assert.Equal(RunStatus.WaitingHuman, (await run.GetAsync()).Status);

        await host.AdvanceAsync(TimeSpan.FromDays(30));
        Assert.Equal(RunStatus.Completed, (await run.GetAsync()).Status);
        Assert.Equal("expired", await run.GetResultAsync());
    }
}
