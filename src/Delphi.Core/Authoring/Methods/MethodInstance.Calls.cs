using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

// What the method does: it opens calls, and gives them up.
internal sealed partial class MethodInstance
{
    /// <summary>Whether it has made a call, and no longer wants its result.</summary>
    public bool HasLeftBehind(string key) => Calls.IsAbandoned(key) || Calls.HasBegunLoop(key)
        || (IsOnNewGround ? Calls.IsInEarlierPass(key) : CallKeys.IsInEarlierPass(key, Journal.PassesOf));

    public void Open(OpenCall call)
    {
        Calls.Add(call);
        if (TryCountCall())
        {
            QueueIfReady(call);
        }
    }

    /// <summary>False, having failed the method, if it goes round and round without ever waiting.</summary>
    public bool TryCountCall()
    {
        if (++_callsMade > Math.Max(Serializer.Limits.MaxJournalEntries * 2, JournalLimits.MaxCallsWithoutWaiting))
        {
            _fault ??= new DelphiLimitException(JournalLimits.WithoutWaiting(_callsMade - 1));
        }

        return _fault is null;
    }

    public void PutOnRecord(Call call)
    {
        if (call.MadeAt > Seen || IsRewound)
        {
            Outbox.Note(JournalEntry.OfMade(call, Now));
        }
    }

    /// <summary>Stops waiting for calls. One that no turn has stored yet will have no entry of its own.</summary>
    public List<OpenCall> Abandon(List<OpenCall> calls)
    {
        foreach (var call in calls)
        {
            Calls.End(call, isAbandoned: true);
            if (call.Start.Call.MadeAt > Seen)
            {
                PutOnRecord(call.Start.Call);
            }
        }

        return calls;
    }

    /// <summary>Throws into every await in a scope.</summary>
    public void Cancel(CallScope scope, OperationCanceledException error)
    {
        scope.Cancellation = error;
        var calls = Abandon(Calls.In(scope));
        calls.FindAll(call => !call.Acts).ForEach(wait => wait.Scope.TryCancelWait(wait.Key));
        calls.ForEach(call => call.Fail(error));
    }

    /// <summary>Ends a scope: the steps and children that it has begun finish, and its waits are dropped.</summary>
    public async Task EndAsync(CallScope scope)
    {
        while (Calls.All.FirstOrDefault(call => (call.Acts || call.Kind == NodeKind.LoopStart) && call.Scope.IsWithin(scope)) is { } open)
        {
            await Task.WhenAny(open.Task);
            await Scheduler.UntilIdle();
        }

        Abandon(Calls.In(scope));
    }
}
