using Delphi.Testing;

namespace Delphi.DocExamples.WritingWorkflows;

public static class TestingWorkflows
{
    #region testing-host
    public static async Task RunTrialAsync(IMail fakeMail)
    {
        await using var host = await DelphiTestHost.StartAsync(delphi => delphi.AddWorkflow<TrialReminders>().Services.AddSingleton(fakeMail));
        var trial = new Trial("ada@example.com", host.Clock.GetUtcNow().AddDays(30));
        var run = await host.Client.Workflow<TrialReminders>().StartAsync(trial);

        await host.AdvanceAsync(TimeSpan.FromDays(29));
        RunDetails waiting = await run.GetAsync(); // "tips" is COMPLETED, and "until_end" is SLEEPING

        await host.AdvanceAsync(TimeSpan.FromDays(1));
        Trial result = await run.GetResultAsync();
    }
    #endregion
}
