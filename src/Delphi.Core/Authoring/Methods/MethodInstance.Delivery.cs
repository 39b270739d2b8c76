using Delphi.Model.Journals;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

// What is done to the method: it is begun, and given its entries.
internal sealed partial class MethodInstance
{
    /// <summary>Whether advancing that far would run any of its code.</summary>
    public bool IsBehind(int upTo) => _main is null || (Journal.Ahead.TryPeek(out var next) && next.Position <= upTo);

    public void Advance(int upTo)
    {
        if (_main is null)
        {
            Run(() => _main = RunAsync());
        }

        while ((_fault, Mismatch, StalledAt) is (null, null, null) && Journal.Ahead.TryPeek(out var next) && next.Position <= upTo)
        {
            Deliver(Journal.Ahead.Dequeue());
        }
    }

    private async Task<string> RunAsync()
    {
        CallScope.Current = Root;
        var workflow = Setup.Code.Workflow;
        try
        {
            var input = Setup.HasParent
                ? Serializer.ReadOwn(Setup.Input, workflow.InputType, "The run's input")
                : Serializer.Read(Setup.Input, workflow.InputType, "The run's input");
            var output = await ((IMethodWorkflow)workflow.Instance).RunAsync(input, new(this));
            var json = Serializer.Write(output, workflow.Nodes[MethodState.Node].Code.Output, "The run's output");
            await EndAsync(Root);
            return json;
        }
        catch (Exception error)
        {
            _fault ??= error;
            return "";
        }
    }

    private void Deliver(Delivery delivery)
    {
        var entry = delivery.Entry;
        if (entry.Rewinds || entry.Kind == EntryKind.Cancelled)
        {
            MoveTo(delivery);
            Run(entry.Rewinds ? null : () => Cancel(Root, new RunCancelledException(entry.Value)));
        }
        else if (Calls.Find(entry.Key!) is { } call && (!delivery.IsOptional || IsSameCall(call, entry)))
        {
            MoveTo(delivery);
            Run(CompletionOf(call, entry));
            call.Failure?.EndedItsBranch = _callsMade == 0 && call.Failure.Error.StackTrace is not null;
        }
        else if (delivery.IsOptional)
        {
            Journal.PassOver(delivery);
            Run(Calls.Find(entry.Key!) is { } later ? () => QueueIfReady(later) : null);
        }
        else if (!HasLeftBehind(entry.Key!))
        {
            StalledAt = entry;
        }
    }

    private static bool IsSameCall(OpenCall call, JournalEntry entry) =>
        call.Fits(entry) && (entry.Kind == EntryKind.LoopSaved || call.Start.Call.MadeAt == entry.MadeAt);

    private void MoveTo(Delivery delivery) =>
        (Position, Now) = (Math.Max(Position, delivery.Position), delivery.Entry.At > Now ? delivery.Entry.At : Now);

    private void QueueIfReady(OpenCall call)
    {
        // A retry may take another way, on which the same name stands for something else.
        if (Journal.TakeReady(call.Key) is { } entry && (entry.IsInserted || call.Fits(entry)))
        {
            _due.Enqueue(() => (Calls.Find(call.Key) is null ? null : CompletionOf(call, entry))?.Invoke(), (entry.Number, _callsMade));
        }
        else if (StandsIn?.Invoke(call) == true)
        {
            _due.Enqueue(StandIn, (int.MaxValue, _callsMade));
        }

        void StandIn()
        {
            if (Calls.Find(call.Key) is not null)
            {
                Calls.End(call);
                call.StandIn();
            }
        }
    }

    /// <summary>Ends a call, and gives what tells the method. Null if the entry does not fit the call.</summary>
    private Action? CompletionOf(OpenCall call, JournalEntry entry)
    {
        if (!call.Fits(entry))
        {
            Mismatch = call.Kind != entry.Call ? Contradictions.OfKind(entry.Key!, entry.Call, call.Kind) : Contradictions.OfWait(entry);
            return null;
        }

        Action? completion;
        try
        {
            completion = entry.Kind == EntryKind.Failed ? FailWith(new StepFailedException(entry)) : call.Read(entry);
        }
        catch (Exception error) when (entry.Signal > 0)
        {
            // A signal that nothing checked as it was sent is the method's to deal with.
            completion = FailWith(error);
        }
        catch (Exception error)
        {
            (completion, Mismatch) = (null, Contradictions.OfValue(entry.Key!, Redact(error.Message)));
        }

        foreach (var store in (IsRewound ? entry.Stores : null) ?? [])
        {
            Outbox.Store(new(Work.NoNode, store.Kind, store.Item), store.Value, Position);
        }

        call.EndedAt = Position;
        Calls.End(call);
        return completion;

        Action FailWith(Exception error)
        {
            (call.Scope.Failures ??= []).Add(call.Failure = new(error, entry));
            return () => call.Fail(error);
        }
    }

    private void Run(Action? first)
    {
        _callsMade = 0;
        try
        {
            for (var action = first; action is not null && _fault is null; _due.TryDequeue(out action, out _))
            {
                Scheduler.Run(action);
            }
        }
        catch (Exception error)
        {
            // An async void method has thrown.
            _fault ??= error;
        }
    }
}
