namespace Delphi.IntegrationTests.Features.Schedules;

internal static class ScheduleWaits
{
    /// <summary>The runs that a schedule has started, oldest firing first.</summary>
    public static async Task<RunSummary[]> RunsOfAsync(this DelphiClient client, string id) =>
        [.. (await client.ListRunsAsync(new() { Tags = [$"schedule:{id}"] }, limit: 1000)).Items.OrderBy(run => run.ScheduledFor)];

    public static async Task<ScheduleDetails> UntilScheduleAsync(this DelphiClient client, string id, Func<ScheduleDetails, bool>? condition = null)
    {
        ScheduleDetails? found = null;
        await Wait.UntilAsync(
            async () => (found = (await client.ListSchedulesAsync()).SingleOrDefault(each => each.Id == id)) is not null
                && condition?.Invoke(found) != false,
            $"the schedule '{id}'",
            RunWaits.MaxWait);
        return found!;
    }

    /// <summary>Waits until the tenant has exactly these schedules.</summary>
    public static Task UntilSchedulesAsync(this DelphiClient client, params string[] ids) => Wait.UntilAsync(
        async () => (await client.ListSchedulesAsync()).Select(schedule => schedule.Id).SequenceEqual(ids),
        $"{client.TenantId} to have the schedules [{string.Join(", ", ids)}]",
        RunWaits.MaxWait);
}
