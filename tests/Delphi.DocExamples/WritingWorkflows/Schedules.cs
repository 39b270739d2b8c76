namespace Delphi.DocExamples.WritingWorkflows;

#region schedules-declare
public sealed class RegionDigest : Workflow<string, string>
{
    protected override Node<string> Define(Node<string> region) => region
        .Then("write", (name, context) => Task.FromResult($"{name}, for {context.ScheduledFor:u}"));

    protected override void Configure(WorkflowOptions<string, string> workflow) => workflow
        .Schedule("0 9 * * MON-FRI", "europe", new() { Timezone = "Europe/Berlin" })
        .Schedule("@hourly", "all", new() { Id = "acme-hourly", Tenants = ["acme"], Environments = ["Production"] });
}
#endregion

public static class Examples
{
    #region schedules-client
    public static async Task ManageAsync(IWorkflowClient<RegionDigest> digest, DelphiClient client)
    {
        var schedule = await digest.ScheduleAsync(
            id: "asia", cron: "30 8 * * *", input: "asia", new() { Timezone = "Asia/Tokyo", Overlap = Overlap.Skip });
        Console.WriteLine($"It first fires at {schedule.NextRuns[0]}");

        IReadOnlyList<ScheduleDetails> all = await client.ListSchedulesAsync();
        Page<RunSummary> runs = await client.ListRunsAsync(new() { Tags = ["schedule:asia"] });

        await client.PauseScheduleAsync("asia");
        await client.ResumeScheduleAsync("asia");
        await client.RemoveScheduleAsync("asia");
    }
    #endregion
}
