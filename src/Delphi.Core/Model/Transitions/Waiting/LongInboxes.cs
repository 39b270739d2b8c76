using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Model.Transitions.Waiting;

/// <summary>Signals to fetch back into a run's state: the first <paramref name="Count"/> payloads that follow <paramref name="After"/>.</summary>
internal sealed record InboxRefill(string Name, PayloadKey After, int Count);

/// <summary>
/// Keeps only the first signals of each name in a run's state, so that a transition's cost does not grow with the inbox. The rest are
/// payloads, counted by one entry with a negative number and a name that no signal can have.
/// </summary>
internal static class LongInboxes
{
    private const int Slack = 24;

    public static bool IsLong(RunState state) => state.Inbox is [{ Number: < 0 }, ..];

    public static int Count(RunState state) => state.Inbox?.Sum(signal => Math.Max(-signal.Number, 1)) ?? 0;

    public static void Add(Transition run, PendingSignal signal)
    {
        var inbox = run.State.Inbox ??= [];
        inbox.Add(signal);
        var (outside, most) = (CountOutside(inbox, signal.Name), Fewest(run.Definition, signal.Name) + Slack);
        List<PendingSignal> moved = outside > 0 ? [signal] : [.. inbox.Where(other => other.Name == signal.Name).Skip(most)];
        if (moved.Count > 0)
        {
            run.State.Method?.SignalNames = [.. (run.State.Method.SignalNames ?? []).Union([signal.Name])];
            moved.ForEach(other => run.Payloads[KeyOf(run.Definition, run.State, other)] = other.Name);
            inbox.RemoveAll(other => other.Name == signal.Name && other.Number >= moved[0].Number);
            SetCountOutside(inbox, signal.Name, outside + moved.Count);
        }
    }

    /// <summary>What must be fetched before the run is given any event.</summary>
    public static List<InboxRefill> Refills(Definition definition, RunState state) =>
    [
        .. from counter in state.Inbox!.TakeWhile(signal => signal.Number < 0)
           let name = counter.Name[1..]
           let inside = state.Inbox!.FindAll(signal => signal.Name == name)
           where inside.Count < Fewest(definition, name)
           select new InboxRefill(name, KeyOf(definition, state, inside[^1]), Math.Min(-counter.Number, Slack)),
    ];

    public static void Refill(RunState state, string name, int number)
    {
        var inbox = state.Inbox!;
        inbox.Insert(inbox.FindLastIndex(signal => signal.Number < number) + 1, new() { Number = number, Name = name });
        SetCountOutside(inbox, name, CountOutside(inbox, name) - 1);
    }

    // In one transaction a node finishes with one signal and takes another. That may be followed by one of release 1, which refills nothing.
    private static int Fewest(Definition definition, string name) => 4 + (3 * definition.Nodes.Count(node => node.Signals?.Contains(name) == true));

    private static PayloadKey KeyOf(Definition definition, RunState state, PendingSignal signal) => new(
        (state.Method?.SignalNames ?? definition.Nodes.SelectMany(node => node.Signals ?? []).Distinct())
            .TakeWhile(name => name != signal.Name).Count(),
        PayloadKind.WaitingSignal,
        signal.Number);

    private static int CountOutside(List<PendingSignal> inbox, string name) => -inbox.Find(signal => Counts(signal, name))?.Number ?? 0;

    private static void SetCountOutside(List<PendingSignal> inbox, string name, int count)
    {
        inbox.RemoveAll(signal => Counts(signal, name));
        if (count > 0)
        {
            inbox.Insert(0, new() { Number = -count, Name = $"/{name}" });
        }
    }

    private static bool Counts(PendingSignal entry, string name) => entry.Number < 0 && entry.Name.AsSpan(1).SequenceEqual(name);
}
