using Delphi.Model.Definitions;
using Delphi.Model.Errors;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Authoring.Methods;

/// <summary>
/// Takes a method's turn. Its outcome is the difference between the calls that the method then has open and those that its run has, so a
/// turn that is taken twice does no harm.
/// </summary>
internal static class TurnTaker
{
    /// <param name="method">A method that has been replayed as far as its stored turns.</param>
    /// <param name="run">Its run.</param>
    public static Outcome Take(MethodInstance method, RunState run)
    {
        if (run.Phase == RunPhase.RollingBack)
        {
            return NextRollback(method, run);
        }

        if (Contradictions.Find(method, run) is not { } contradiction)
        {
            return Continue(method, run, run.Method!.Length, ended: null);
        }

        var inserted = InsertedSteps.Find(method, run);
        var starts = Starts(method, CallsOf(method, run, ended: null).Open).Where(start => inserted.Contains(start.Call.Key)).ToList();
        return starts is []
            ? new Outcome.Stranded(contradiction)
            : new Outcome.Turn(method.Seen)
            {
                IsStalled = true,
                Starts = starts.ConvertAll(start => start with { Call = start.Call with { IsInserted = true } }),
            };
    }

    /// <summary>Gives the method its entries up to a number, among which may be that of a step which the run still has.</summary>
    public static Outcome Continue(MethodInstance method, RunState run, int upTo, Work? ended)
    {
        method.Advance(upTo);
        if ((method.Mismatch, method.StalledAt) is not (null, null))
        {
            return new Outcome.Stranded(Contradictions.Find(method, run)!);
        }

        if (method.Error is { } error)
        {
            var failed = Fail(method, upTo, error);
            return error is RunCancelledException && run.Ending is not null ? failed with { Failure = null, Output = "null" } : failed;
        }

        if (method.Output is null && !method.Calls.All.Any(call => call.Kind != NodeKind.LoopStart))
        {
            return method.Calls.All.FirstOrDefault() is { } loop
                ? new Outcome.Stranded(Contradictions.OfLoop(loop.Key))
                : Fail(method, upTo, new NonRetryableException(method.IgnoredCancellationAt is { } wait
                    ? $"The method came to '{wait}' again after it had been cancelled, and was left there. Let the cancellation end its loop."
                    : MethodInstance.ForeignAwait));
        }

        var (open, cancels) = CallsOf(method, run, ended);
        var (starts, limits) = (Starts(method, open), method.Setup.Code.Serializer.Limits);
        var trim = method.Journal.Trim(force: JournalLimits.Excess(method.Journal, limits) is not null);
        var excess = starts is [] ? null : JournalLimits.Excess(method.Journal, limits) ?? JournalLimits.ExcessOfWaits(method.Calls.All);
        return new Outcome.Turn(upTo)
        {
            Notes = method.Outbox.Notes,
            Stores = method.Outbox.Stores,
            Trim = trim,
            Starts = excess is null ? starts : [],
            Cancels = cancels,
            Output = method.Output,
            Failure = excess is null ? null : new(excess),
        };
    }

    /// <summary>What a step's rollback is given: <c>{"item", "input", "output"}</c>.</summary>
    public static string UndoOf(OpenCall call, JournalEntry completed) =>
        $$"""{"item":null,"input":{{call.Input ?? "null"}},"output":{{completed.Value}}}""";

    /// <summary>Parts the run's calls into those that the method still waits for, and the keys of the rest.</summary>
    private static (List<Call> Open, List<string> Cancels) CallsOf(MethodInstance method, RunState run, Work? ended)
    {
        var (open, cancels) = (new List<Call>(), new List<string>());
        foreach (var work in run.Work)
        {
            if (work is not { Interrupted: false, Call: { } call } || work == ended)
            {
                continue;
            }

            if (method.Calls.Find(call.Key) is null)
            {
                cancels.Add(call.Key);
            }
            else
            {
                open.Add(call);
            }
        }

        return (open, cancels);
    }

    private static List<NewCall> Starts(MethodInstance method, List<Call> stored)
    {
        var keys = stored.Count == 0 ? null : stored.Select(call => call.Key).ToHashSet();
        var (steps, children) = (stored.Count(call => call.Spec.Kind == NodeKind.Step), stored.Count(call => call.Spec.Kind == NodeKind.Child));
        List<NewCall> starts = [];
        foreach (var call in method.Calls.All)
        {
            var isWanted = keys?.Contains(call.Key) != true && call.Kind switch
            {
                NodeKind.Step => ++steps <= JournalLimits.MaxOpenSteps,
                NodeKind.Child => ++children <= JournalLimits.MaxOpenChildren,
                _ => call.Kind != NodeKind.LoopStart,
            };
            if (isWanted)
            {
                starts.Add(call.Kind == NodeKind.Human ? call.Start with { Payload = method.Redact(call.Start.Payload!) } : call.Start);
            }
        }

        return starts;
    }

    private static Outcome.Turn Fail(MethodInstance method, int upTo, Exception error)
    {
        var voids = CallFailure.ToTakeBack([.. method.Calls.Failures], error, method.Position);
        var given = method.Journal.Ahead.TryPeek(out var next) ? Math.Min(next.Position - 1, upTo) : upTo;
        return new(given)
        {
            Stores = method.Outbox.Stores,
            Notes = [.. method.Outbox.Notes, new() { Kind = EntryKind.MethodFailed, At = method.Now, MadeAt = given, Voids = voids }],
            Failure = Outcome.Failed.Of(RedactedException.InPlaceOf(error, method.Redact)),
        };
    }

    private static Outcome NextRollback(MethodInstance method, RunState run)
    {
        foreach (var entry in method.Journal.Undoable())
        {
            if (InsertedSteps.FindUndoable(method, run, entry.Key!) is { } call)
            {
                // Its generation keeps its key apart from those of the step's other rollbacks.
                var undo = new Call(call.Key, call.Start.Call.Options) { Undoes = entry.Number, Generation = entry.Number };
                return new Outcome.Turn(method.Seen) { Starts = [new(undo) { Payload = undo.Spec.Labels is null ? null : UndoOf(call, entry) }] };
            }

            // Otherwise a retry has gone another way, or its pass ended before it did.
            var isOnThisWay = entry.Number > method.Journal.Past.LastRewind || (method.StalledAt, method.Mismatch) is not (null, null);
            if (isOnThisWay && !CallKeys.IsInEarlierPass(entry.Key!, method.Journal.PassesOf))
            {
                return new Outcome.Stranded(Contradictions.OfRollback(entry.Key!));
            }
        }

        return new Outcome.Turn(method.Seen);
    }
}
