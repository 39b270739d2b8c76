namespace Delphi.DocExamples.Readme;

#region readme-workflow
public sealed record Signup(string Email);

public sealed record Account(Guid Id, string Email);

public sealed class Onboarding : Workflow<Signup, Account>
{
    protected override Node<Account> Define(Node<Signup> signup) => signup
        .Then("create", s => new Account(Guid.NewGuid(), s.Email), step => step.Retry(5, Backoff.Exponential()))
        .Sleep("wait", TimeSpan.FromSeconds(3))
        .Do("welcome", (account, _) => Console.Out.WriteLineAsync($"Welcome, {account.Email}"));
}
#endregion

#region readme-method
public sealed class Trial : AsyncWorkflow<Signup, bool>
{
    public static readonly Signal<string> Paid = new("paid");

    protected override async Task<bool> RunAsync(Signup signup, WorkflowContext flow)
    {
        for (var week = 1; week <= 3; week++)
        {
            await flow.StepAsync("remind", () => Console.Out.WriteLineAsync($"Week {week} of your trial, {signup.Email}"));
            if ((await flow.WaitForAsync(Paid, timeout: TimeSpan.FromDays(7))).HasValue)
            {
                return true;
            }
        }

        return false;
    }
}
#endregion

public static class Program
{
    public static async Task RunAsync(string[] args)
    {
        #region readme-host
        var builder = Host.CreateApplicationBuilder(args);
        builder.Services.AddDelphi("postgres://app:secret@localhost/app").AddWorkflow<Onboarding>();
        using var host = builder.Build();
        await host.StartAsync();

        var onboarding = host.Services.GetRequiredService<IWorkflowClient<Onboarding>>();
        var run = await onboarding.StartAsync(new Signup("ada@example.com"));
        Account account = await run.GetResultAsync();
        #endregion
    }
}
