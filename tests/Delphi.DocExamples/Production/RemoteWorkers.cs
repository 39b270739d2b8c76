namespace Delphi.DocExamples.Production;

public static class RemoteWorkers
{
    #region remote-label
    public sealed class WordCount : Workflow<string, int>
    {
        protected override Node<int> Define(Node<string> text) =>
            text.Then("count", t => t.Split(' ').Length, step => step.RequireLabels("gpu", "eu"));
    }
    #endregion

    #region remote-invite
    public static async Task InviteAsync(DelphiClient client)
    {
        var invitation = await client.InviteWorkerAsync("build-box", labels: ["gpu", "eu"]);
        Console.WriteLine(invitation.Token);
    }
    #endregion
}

#region remote-method
public sealed class Minutes : AsyncWorkflow<Uri, string>
{
    protected override void Configure(WorkflowOptions<Uri, string> workflow) => workflow.RemoteStep<Transcribe>(step => step.RequireLabels("gpu"));

    protected override Task<string> RunAsync(Uri recording, WorkflowContext flow) => flow.Step<Transcribe>().RunAsync(recording);
}
#endregion

public sealed class Transcribe : IStep<Uri, string>
{
    public Task<string> RunAsync(Uri recording, StepContext context) => Task.FromResult($"What is said in {recording}.");
}
