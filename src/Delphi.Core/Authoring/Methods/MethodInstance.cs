using Delphi.Model.Definitions;
using Delphi.Model.Journals;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>
/// One run's method in memory. It is given its journal an entry at a time, and runs after each until it can get no further. To drop it is
/// simply to forget it: its awaits never end. One thread uses it at a time.
/// </summary>
internal sealed class MethodInstance
{
    public const string ForeignAwait =
        "The method awaited something that is not a call on its WorkflowContext, or used ConfigureAwait(false), and so cannot be replayed. " +
        "Write flow.SleepAsync for Task.Delay, put I/O and Task.Run inside flow.StepAsync, and remove ConfigureAwait(false).";

    private readonly PriorityQueue<Action, (int Entry, int Order)> _due = new();
    private Task<string>? _main;
    private volatile Exception? _fault;
    private JournalSecrets? _secrets;
    private int _callsMade;

    public MethodInstance(MethodSetup setup, Journal journal, int seen) =>
        (Setup, Journal, Seen, Now, Scheduler) = (setup, journal, seen, setup.BeganAt, new(NoteForeign));

    public MethodSetup Setup { get; }

    public Journal Journal { get; }

    public MethodScheduler Scheduler { get; }

    public CallScope Root { get; } = new(null, "");

    public OpenCalls Calls { get; } = new();

    public MethodOutbox Outbox { get; } = new();

    /// <inheritdoc cref="MethodState.Seen"/>
    public int Seen { get; private set; }

    /// <summary>The number of the entry that it was last given in order.</summary>
    public int Position { get; private set; }

    public DateTime Now { get; private set; }

    /// <summary>Whether it only shows what the code would do.</summary>
    public bool IsTrial { get; init; }

    /// <summary>In a trial, picks the calls that are taken to complete at once.</summary>
    public Func<OpenCall, bool>? StandsIn { get; init; }

    /// <summary>Is called, on any thread, if a foreign await comes back.</summary>
    public Action? OnForeign { get; set; }

    /// <summary>Whether what it is doing has been done before.</summary>
    public bool IsReplaying => Position <= Seen;

    /// <summary>Whether this is the first turn since a retry or a fork, in which even old entries may lead somewhere new.</summary>
    public bool IsRewound => Journal.Past.LastRewind > Math.Max(Seen, 0);

    /// <summary>Whether what it publishes, replies or notes now has still to be stored.</summary>
    public bool IsOnNewGround => !IsReplaying || IsRewound;

    /// <summary>The entry that it cannot be given, since it has not made that call.</summary>
    public JournalEntry? StalledAt { get; private set; }

    /// <summary>Why it cannot be given an entry for a call that it has made.</summary>
    public string? Mismatch { get; private set; }

    /// <summary>The wait at which a branch was left for good, since it would not give in to its cancellation.</summary>
    public string? IgnoredCancellationAt { get; set; }

    /// <summary>Whether it has used its run's id, time or logger, and so anything but its input.</summary>
    public bool HasLookedAtRun { get; set; }

    public string? Output => _fault is null && _main is { IsCompletedSuccessfully: true } ? _main.Result : null;

    public Exception? Error => _fault;

    private PayloadSerializer Serializer => Setup.Code.Serializer;

    /// <summary>Is told how far the run's stored turns have got.</summary>
    public void NoteSeen(int seen)
    {
        if (seen > Seen)
        {
            Outbox.ForgetUpTo(Seen = seen);
        }
    }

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

    public void NoteForeign()
    {
        if (_fault is null)
        {
            _fault = new NonRetryableException(ForeignAwait);
            OnForeign?.Invoke();
        }
    }

    /// <summary>Takes the sensitive values that it has been given out of a text. Any thread may call this.</summary>
    public string Redact(string text) => Redaction.Without(text, SensitiveValues());

    public string[] SensitiveValues() => Setup.Code.Catalog.RedactionAnywhere is { HidesNothing: false } redaction
        ? LazyInitializer.EnsureInitialized(ref _secrets, () => new(redaction, Setup.Input)).In(Journal.Stored)
        : [];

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
