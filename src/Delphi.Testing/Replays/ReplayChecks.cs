using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Testing.Replays;

namespace Delphi.Testing;

/// <summary>Replays stored runs of async workflows against the host's code, to try it before a deploy. No run changes, and no step runs.</summary>
public static class ReplayChecks
{
    private static readonly RunStatus[] Unfinished = [.. Enum.GetValues<RunStatus>().Where(status => !status.HasEnded())];

    /// <summary>Checks the tenant's runs of async workflows, including those of workflows that the host lacks.</summary>
    /// <param name="client">The client of a host with the new code. Make it <c>ClientOnly</c>, or its worker takes up the runs.</param>
    /// <param name="filter">Which runs. Unless it names statuses, only those that have not ended.</param>
    /// <param name="cancellationToken">Stops the check.</param>
    public static async Task<ReplayReport> CheckReplayAsync(
        this DelphiClient client, RunFilter? filter = null, CancellationToken cancellationToken = default)
    {
        filter = filter is { Statuses.Count: > 0 } ? filter : (filter ?? new()) with { Statuses = Unfinished };
        var tally = new ReplayTally(client);
        foreach (var workflow in filter.Workflow is { } name ? [name] : await AsyncWorkflowsAsync(client, cancellationToken))
        {
            string? cursor = null;
            do
            {
                var page = await client.ListRunsAsync(filter with { Workflow = workflow }, cursor, limit: 1000, cancellationToken);
                foreach (var run in page.Items)
                {
                    try
                    {
                        await tally.AddAsync(run.RunId, workflow, cancellationToken);
                    }
                    catch (DelphiNotFoundException)
                    {
                        // It has been purged since it was listed.
                    }
                }

                cursor = page.Next;
            }
            while (cursor is not null);
        }

        return tally.Report;
    }

    /// <summary>Checks one run, ended or not. A graph's run is not counted.</summary>
    /// <param name="client">The client of a host with the new code. Make it <c>ClientOnly</c>, or its worker takes up the runs.</param>
    /// <param name="runId">The run.</param>
    /// <param name="cancellationToken">Stops the check.</param>
    /// <exception cref="DelphiNotFoundException">The tenant has no such run.</exception>
    public static async Task<ReplayReport> CheckReplayAsync(this DelphiClient client, Guid runId, CancellationToken cancellationToken = default)
    {
        var tally = new ReplayTally(client);
        await tally.AddAsync(runId, (await client.GetRun(runId).GetAsync(cancellationToken)).Workflow, cancellationToken);
        return tally.Report;
    }

    // The database's, not the host's: a workflow that has been deleted strands its runs too.
    private static async Task<string[]> AsyncWorkflowsAsync(DelphiClient client, CancellationToken cancellation)
    {
        const string Sql = "SELECT snapshot FROM delphi.definitions WHERE tenant = $1 ORDER BY workflow";
        var definitions = await client.QueryAsync(Sql, [], row => Definition.Parse(row.GetString(0)), cancellation);
        return [.. definitions.Where(definition => definition.IsMethod).Select(definition => definition.Workflow).Distinct()];
    }
}
