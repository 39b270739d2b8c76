namespace Delphi.IntegrationTests.Store.Plans;

/// <summary>Reads every list and summary of what a <see cref="Workload"/> has done.</summary>
internal static class WorkloadLists
{
    public static async Task ReadAsync(DelphiClient client, TenantRegistry registry, string name)
    {
        var yesterday = DateTimeOffset.UtcNow.AddDays(-1);
        RunFilter[] filters =
        [
            new(), new() { Workflow = "plain" }, new() { Statuses = [RunStatus.Completed] }, new() { Statuses = [RunStatus.Failed] },
            new() { CreatedFrom = yesterday }, new() { CreatedBefore = yesterday }, new() { Tags = [name] }, new() { Tags = ["common"] },
            new() { Tags = ["common", name], Workflow = "rich" }, new() { OnlyStranded = true }, new() { Search = name },
            new() { Attributes = new Dictionary<string, string> { ["kind"] = "rich" } },
            new() { Attributes = new Dictionary<string, string> { ["kind"] = "rich", ["size"] = "big" } },
        ];
        foreach (var filter in filters)
        {
            await TwoPagesAsync(cursor => client.ListRunsAsync(filter, cursor, Workload.Page));
        }

        await client.CountRunsAsync(new() { CreatedFrom = yesterday });
        await client.CountRunsAsync(new() { Tags = [name] });
        await TwoPagesAsync(cursor => client.ListQuestionsAsync(cursor: cursor, limit: Workload.Page));
        await client.ListErrorsAsync(new() { CreatedFrom = yesterday });
        await client.GetStepStatisticsAsync(new() { Workflow = "rich", CreatedFrom = yesterday });
        await client.ListLimitsAsync(Workload.Page);
        await TwoPagesAsync(cursor => registry.ListAsync(cursor, Workload.Page));
        foreach (var status in Enum.GetValues<ActionStatus>().Cast<ActionStatus?>().Append(null))
        {
            await TwoPagesAsync(cursor => client.ListActionsAsync(status, cursor, Workload.Page));
        }

        foreach (var status in Enum.GetValues<EventStatus>().Cast<EventStatus?>().Append(null))
        {
            await TwoPagesAsync(cursor => client.ListEventsAsync(status, cursor, Workload.Page));
        }

        await Task.WhenAll(client.ListSchedulesAsync(), client.ListWorkersAsync(), client.ListKeysAsync(), client.GetOverviewAsync());

        static async Task TwoPagesAsync<T>(Func<string?, Task<Page<T>>> list) => await list((await list(null)).Next);
    }
}
