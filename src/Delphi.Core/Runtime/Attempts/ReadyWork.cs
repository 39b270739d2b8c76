using Delphi.Model.State;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

internal static class ReadyWork
{
    /// <summary>What a worker in this process could claim in a transaction's runs, most urgent first.</summary>
    public static IEnumerable<(LockedRun Run, Work Work, QueueRow Row)> In(RunTransaction transaction)
    {
        List<(LockedRun Run, Work Work, QueueRow Row)> ready = [];
        foreach (var run in transaction.Runs)
        {
            foreach (var work in run.State.Work)
            {
                if (work is { IsAttempted: true, IsLeased: false, LacksPlaces: false } && work.DueAt <= transaction.Now
                    && QueueRow.Of(work, run.Definition, run.State) is { IsLabelled: false } row)
                {
                    ready.Add((run, work, row));
                }
            }
        }

        return ready.Count < 2 ? ready : ready.OrderBy(each => (each.Row.Lane, each.Row.DueAt));
    }
}
