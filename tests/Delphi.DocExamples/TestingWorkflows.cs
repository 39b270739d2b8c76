using Delphi.Testing;

namespace Delphi.DocExamples;

public static class TestingWorkflows
{
    public static async Task RunAsync(IMail fakeMail)
    {
        #region testing-host
        await using var host = await DelphiTestHost.StartAsync(delphi => delphi.AddWorkflow<TrialReminders>().Services.AddSingleton(fakeMail));
        var trial = new Trial("ada@example.com", host.Clock.GetUtcNow().AddDays(30));
        var run = await host.Client.Workflow<TrialReminders>().StartAsync(trial);

        await host.AdvanceAsync(TimeSpan.FromDays(29));
        RunDetails waiting = await run.GetAsync(); // "tips" is COMPLETED, and "until_end" is SLEEPING

        await host.AdvanceAsync(TimeSpan.FromDays(1));
        Trial result = await run.GetResultAsync();
        #endregion
    }

    public static async Task<int> CheckAsync(string copyOfProduction)
    {
        #region testing-replay
        var builder = Host.CreateApplicationBuilder();
        builder.Services.AddDelphi(copyOfProduction).ClientOnly().AddWorkflow<SupportAgent>();
        using var host = builder.Build();

        ReplayReport report = await host.Services.GetRequiredService<DelphiClient>().CheckReplayAsync();
        Console.WriteLine(report);
        return report.Problems.Count == 0 ? 0 : 1;
        #endregion
    }
}
