namespace Delphi.DocExamples.GettingStarted;

#region from-hangfire
public sealed record Welcome(string Email);

public sealed class SendWelcome(IMail mail) : Workflow<Welcome, Nothing>
{
    protected override Node<Nothing> Define(Node<Welcome> welcome) =>
        welcome.Do("send", w => mail.SendAsync(w.Email, "Welcome!"), step => step.Retry(10, Backoff.Exponential()));
}

public sealed class Signups(IWorkflowClient<SendWelcome> welcomes)
{
    public Task RegisterAsync(string email) => welcomes.StartAsync(new Welcome(email));
}
#endregion
