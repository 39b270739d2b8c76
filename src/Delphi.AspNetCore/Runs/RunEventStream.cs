using Delphi.AspNetCore.Requests;
using Delphi.Client.Runs;

namespace Delphi.AspNetCore.Runs;

/// <summary>Sends a run's history as it is made.</summary>
internal static class RunEventStream
{
    public static async Task WriteAsync(ApiCall call)
    {
        var (run, after) = (call.Run, (int?)EventWriter.LastIdOf(call) ?? call.Query(new ApiParameter("after", typeof(int))).Integer("after") ?? 0);

        // Refuses an unknown run while a status can still be sent.
        await run.GetHistoryAsync(after, limit: 1, call.Aborted);
        await EventWriter.ServeAsync(call, async events =>
        {
            HistoryUpdate? update;
            do
            {
                update = events.MayWait
                    ? await events.WaitAsync(run.WaitForUpdateAsync(after, events.Over))
                    : await run.ReadUpdateAsync(after, events.Over);
                foreach (var entry in update?.Entries ?? [])
                {
                    await events.SendAsync(after = entry.Sequence, entry);
                }
            }
            while (update is { EndedAs: null } && (events.MayWait || update.Entries.Count >= RunReader.MaxEntriesPerRead));

            if (update?.EndedAs is { } status)
            {
                await events.EndAsync(new End(run.Id, status));
            }
        });
    }

    private sealed record End(Guid RunId, RunStatus Status);
}
