namespace Delphi.DocExamples.Production;

public static class Operating
{
    #region operating-read
    public static async Task RetryIfFailedAsync(DelphiClient client, Guid runId)
    {
        var run = client.As("grace").GetRun(runId);
        RunDetails details = await run.GetAsync();
        IReadOnlyList<HistoryEntry> history = await run.GetHistoryAsync();
        Console.WriteLine($"{details.Status} after {history.Count} history entries. {details.Error}");

        if (details.Status == RunStatus.Failed)
        {
            await run.RetryAsync();
        }
    }
    #endregion

    #region operating-list
    public static async Task PrintFailuresAsync(DelphiClient client)
    {
        var filter = new RunFilter { Workflow = "checkout", Statuses = [RunStatus.Failed], Tags = ["eu"] };
        Console.WriteLine($"{await client.CountRunsAsync(filter)} failed");

        string? cursor = null;
        do
        {
            var page = await client.ListRunsAsync(filter, cursor, limit: 100);
            foreach (var run in page.Items)
            {
                Console.WriteLine($"{run.RunId}: {run.Error}");
            }

            cursor = page.Next;
        }
        while (cursor is not null);
    }
    #endregion

    #region operating-purge
    public static Task<long> PurgeAsync(DelphiClient client) => client.PurgeRunsAsync(endedAgo: TimeSpan.FromDays(30));
    #endregion

    #region operating-trace
    public static async Task<TraceDetails> ReadTraceAsync(DelphiClient client, Guid runId)
    {
        RunDetails run = await client.GetRun(runId).GetAsync();
        return await client.GetTraceAsync(run.TraceId);
    }
    #endregion
}
