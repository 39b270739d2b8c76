namespace Delphi.DocExamples;

public static class RemoteWorkers
{
    public static Node<int> Wire(Node<string> text)
    {
        #region remote-label
        var words = text.Then("count", t => t.Split(' ').Length, step => step.RequireLabels("gpu", "eu"));
        #endregion
        return words;
    }

    public static async Task InviteAsync(DelphiClient client)
    {
        #region remote-invite
        var invitation = await client.InviteWorkerAsync("build-box", ["gpu", "eu"]);
        Console.WriteLine(invitation.Token);
        #endregion
    }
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
