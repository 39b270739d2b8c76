using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;
using Delphi.Model.State;

namespace Delphi.FaultRuns.Checks;

/// <summary>All that one order left behind, with its children and forks, and the way to report what is wrong with it.</summary>
internal sealed record OrderRecords(Placed Placed, List<StoredRun> Runs, List<LedgerEntry> Ledger, List<ProviderEffect> Effects, Report Report)
{
    public Order Order => Placed.Order;

    /// <summary>The run that the customer started.</summary>
    public StoredRun Root => Runs.Find(run => run.Id == Placed.Run) ?? Runs.Find(run => run is { Parent: null, ForkedFrom: null }) ?? Runs[0];

    public IEnumerable<StoredRun> Forks => Runs.Where(run => run.ForkedFrom is not null);

    public static string Spell<T>(IEnumerable<T> items) => $"[{string.Join(", ", items)}]";

    public IEnumerable<StoredRun> ChildrenOf(StoredRun parent) => Runs.Where(run => run.Parent == parent.Id);

    /// <summary>The ids of a run's credits that stand. A tab that is terminated in the middle of a pass has that pass's undone.</summary>
    public List<long> CreditsOf(StoredRun run)
    {
        Stack<long> credits = [];
        foreach (var entry in Ledger.Where(entry => entry.Run == run.Id))
        {
            if (entry.Kind == "credit")
            {
                credits.Push(entry.Id);
            }
            else if (entry is { Kind: "undo", Step: "credit" })
            {
                credits.TryPop(out _);
            }
        }

        return [.. credits.Reverse()];
    }

    public void Expect<T>(Guarantee guarantee, string what, T found, T due)
    {
        if (!EqualityComparer<T>.Default.Equals(found, due))
        {
            Broken(guarantee, $"{what}: {found}, not {due}");
        }
    }

    public void ExpectAll<T>(Guarantee guarantee, string what, IEnumerable<T> found, IEnumerable<T> due) =>
        Expect(guarantee, what, Spell(found), Spell(due));

    public void Broken(Guarantee guarantee, string how)
    {
        var histories = Runs.Select(run =>
            $"\n      {run.Definition.Workflow} {run.Id}: {string.Join(", ", run.History.TakeLast(40).Select(past => Tell(past.Entry)))}");
        Report.Broken(guarantee, $"{Placed.Tenant.Id}'s {Placed.Workflow} {Order.Id} ({Placed.Kind}): {how}.{string.Concat(histories)}");
    }

    private static string Tell(HistoryRecord entry) =>
        $"{entry.Type} {entry.Step}{(entry.Item is { } item ? $"[{item}]" : "")} {entry.Attempt} {entry.Detail?.Split('\n')[0]}".TrimEnd();
}
