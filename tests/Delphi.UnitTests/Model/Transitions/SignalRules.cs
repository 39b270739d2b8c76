using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Keeps its own list of undelivered signals, and holds a run's deliveries to it.</summary>
internal sealed class SignalRules
{
    private readonly List<(int Number, string Name)> _pending = [];
    private int _received;

    public void Accept(Transition run, RunEvent happened, Work? reported, List<Work> before)
    {
        var nodes = run.Definition.Nodes;
        if (happened is RunEvent.Signalled signal)
        {
            Rule.Holds(run.Payloads[PayloadKey.Signal(++_received)] == signal.Data, "a signal's data is stored under its number");
            if (nodes.Any(node => node.Signals?.Contains(signal.Name) == true))
            {
                _pending.Add((_received, signal.Name));
            }
        }

        // A wait that cannot read its signal uses it up, so that a retry waits for a better one.
        if (reported is not null && Carries(reported) && ((RunEvent.Reported)happened).Outcome is var outcome
            && (outcome is Outcome.Completed || (outcome is Outcome.Failed { Retry: false } && !reported.Interrupted && !IsHandler(reported))))
        {
            Rule.Holds(_pending.RemoveAll(pending => pending.Number == reported.Item) == 1, "a signal is delivered once");
        }

        var inbox = (run.State.Inbox ?? []).Select(kept => (kept.Number, kept.Name));
        Rule.Holds(_pending.SequenceEqual(inbox), "a signal is kept until it is delivered");

        var carriers = run.State.Work.FindAll(Carries);
        var free = _pending.FindAll(pending => !carriers.Exists(work => work.Item == pending.Number));
        Rule.Holds(free.Count + carriers.Count == _pending.Count, "a signal is with one step at a time");
        Rule.Holds(carriers.Count(IsHandler) <= 1, "handlers run one at a time");
        foreach (var work in carriers.Except(before))
        {
            Rule.Holds(
                !free.Exists(other => other.Number < work.Item
                    && (IsHandler(work) ? IsHandled(other.Name) : nodes[work.Node].Signals!.Contains(other.Name))),
                "signals are delivered in order");
        }

        Rule.Holds(
            !run.State.Work.Exists(work => work.Kind == WorkKind.AwaitSignal
                && free.Exists(other => nodes[work.Node].Signals!.Contains(other.Name))),
            "no step waits for a signal that is there");
        Rule.Holds(
            run.State.Status != RunStatus.Completed || !_pending.Exists(pending => IsHandled(pending.Name)),
            "a run completes only after its handlers have had every signal");

        bool Carries(Work work) => work.Kind == WorkKind.Resume ? nodes[work.Node].Signals is not null : work.Kind == WorkKind.Run && IsHandler(work);

        bool IsHandler(Work work) => nodes[work.Node].Kind == NodeKind.SignalHandler;

        bool IsHandled(string name) => run.Definition.Handlers.Any(node => nodes[node].Signals![0] == name);
    }
}
