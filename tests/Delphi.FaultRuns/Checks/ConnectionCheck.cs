using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds each worker to its budget of connections, as its proxy sees them.</summary>
internal sealed class ConnectionCheck(Testbed testbed)
{
    public Task SampleAsync() => Task.WhenAll(testbed.Fleet.Slots.Select(async slot =>
    {
        var (open, budget) = (await slot.Proxy.CountOpenThroughoutAsync(TimeSpan.FromMilliseconds(500)), testbed.Plan.Connections);
        if (open > budget)
        {
            testbed.Report.Broken(Guarantee.ConnectionsStayWithinBudget, $"Worker {slot.Number} held {open} connections, not {budget} at most.");
        }

        testbed.Report.Count(Coverage.ConnectionSamples);
    }));

    /// <summary>Counts the seconds in which runs were under way in more databases than a worker has connections.</summary>
    public void CountCrowdedSeconds(IEnumerable<(string Database, StoredRun Run)> runs)
    {
        var busy = runs.SelectMany(
            each => Enumerable.Sequence(SecondOf(each.Run.History[0]), SecondOf(each.Run.History.MaxBy(past => past.At)!), 1),
            (each, second) => (each.Database, Second: second));
        var databases = busy.Distinct().CountBy(each => each.Second);
        testbed.Report.Count(Coverage.CrowdedSeconds, databases.Count(second => second.Value > testbed.Plan.Connections));

        static long SecondOf(StoredEntry stored) => stored.At.Ticks / TimeSpan.TicksPerSecond;
    }
}
