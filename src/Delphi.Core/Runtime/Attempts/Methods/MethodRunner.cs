using System.Diagnostics;
using Delphi.Authoring.Methods;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Runtime.Attempts.Methods;

/// <summary>A call as its method has it now.</summary>
/// <param name="Call">Its code.</param>
/// <param name="Undo">For a rollback, what it is given.</param>
/// <param name="Child">The child that an earlier try of the run started for it.</param>
internal sealed record LiveCall(OpenCall Call, string? Undo, Guid? Child);

/// <summary>Runs async methods for the attempts that need them: to take a turn, or to find a step's code.</summary>
internal sealed class MethodRunner(MethodCache cache, MethodLoader loader, KnownStrands strands)
{
    private static readonly Outcome.Stranded Blocked = new(
        "The method ran for 30 seconds without reaching an await. It may be blocking on .Result or .Wait(), which never ends there. " +
        "Await its calls, and move long work into a step.");

    private static readonly TimeSpan BlockedAfter = TimeSpan.FromSeconds(30);

    public async Task<Outcome> TakeTurnAsync(AttemptContext context)
    {
        var mayRepeatReplies = false;
        var outcome = await UseAsync(context, cached =>
        {
            var taken = TurnTaker.Take(cached.Instance!, context.Current.Claim.Run.State);
            if (context.Current.Claim.Run.State.Method!.Length == 0)
            {
                FirstTurn.Note(cached.Instance!);
            }

            mayRepeatReplies = cached.Instance!.Outbox.MayRepeatReplies;
            return Keep(cached, context, taken);
        });
        if (outcome is not Outcome.Turn { Stores: { } stores } turn || !mayRepeatReplies)
        {
            return outcome!;
        }

        // A request's first answer stands.
        var replies = stores.Keys.Where(key => key.Kind == PayloadKind.Reply).ToList();
        var given = replies.Zip(await context.ReadAsync(replies)).Where(reply => reply.Second is not null).Select(reply => reply.First).ToHashSet();
        return turn with { Stores = stores.Where(each => !given.Contains(each.Key)).ToDictionary() };
    }

    /// <summary>Gives a call's code, or else what its attempt must report.</summary>
    public async ValueTask<(LiveCall? Call, Outcome? Instead)> FindAsync(AttemptContext context)
    {
        var (call, found) = (context.Current.Work.Call!, default(LiveCall));
        var instead = await UseAsync(context, cached =>
        {
            var method = context.Method = cached.Instance!;
            if (call.Undoes > 0)
            {
                var undone = method.Journal.Undoable().FirstOrDefault(entry => entry.Number == call.Undoes);
                found = InsertedSteps.FindUndoable(method, context.Current.Claim.Run.State, call.Key) is { } step && undone is not null
                    ? new(step, TurnTaker.UndoOf(step, undone), Child: null)
                    : null;
                return found is null ? Keep(cached, context, new Outcome.Stranded(Contradictions.OfRollback(call.Key))) : null;
            }

            // Whether the code has changed in a way that can be borne is for a turn to say.
            var agrees = call.IsInserted || (method.StalledAt, method.Mismatch) is (null, null);
            found = agrees && method.Calls.Find(call.Key) is { } open && open.Kind == call.Spec.Kind
                ? new(open, Undo: null, method.Journal.Past.ChildOf(call.Key))
                : null;
            return found is not null ? null
                : call.IsInserted ? Keep(cached, context, new Outcome.Stranded(Contradictions.OfInserted(call.Key)))
                : new Outcome.Held();
        });
        return instead is null ? (found, null) : (null, instead);
    }

    /// <summary>
    /// Gives the method a step's output before that is stored, so that one transaction holds both it and the method's next calls. That
    /// is tried only if nothing else is likely to reach the method first, since it must then be replayed.
    /// </summary>
    public Outcome Continue(AttemptContext context, Outcome.Completed completed)
    {
        var (attempt, state) = (context.Current, context.Current.Claim.Run.State);
        if (attempt is not { Work: { Lost: 0, Call.IsInserted: false }, CancelledAs: null } || state.Method!.Seen != state.Method.Length
            || state.Work.Exists(work => work.IsAttempted && work != attempt.Work))
        {
            return completed;
        }

        var cached = cache.Borrow(context.TenantId, context.RunId);
        if (!cached.Lock.Wait(0))
        {
            cache.Return(cached);
            return completed;
        }

        var (at, number) = (attempt.Claim.Run.Transition.Now + attempt.Age, state.Method.Length + 1);
        return RunAndRelease(cached, attempt, ifBlocked: completed, runsCode: true, () =>
        {
            if (cached.IsBlocked || cached.Instance is not { } method || (cached.Turn, cached.Loaded) != (state.Method.LastTurn, number - 1)
                || Contradictions.Find(method, state) is not null)
            {
                return completed;
            }

            cached.Add(JournalEntry.Of(attempt.Work, EntryKind.Completed, at, completed.Output, number).Storing(completed.Stores));
            var next = Keep(cached, context, TurnTaker.Continue(method, state, number, attempt.Work));
            return completed with { At = at, Next = method.Outbox.MayRepeatReplies ? null : next as Outcome.Turn };
        })!;
    }

    private static async Task FailAsync(TenantStore store, Guid run)
    {
        var failing = store.ApplyAsync(run, new RunEvent.MethodStrayed(MethodInstance.ForeignAwait), store.Database.ClientDeadline(default));
        await ((Task)failing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Keeps the method after a turn, if it has more to do.</summary>
    private Outcome Keep(CachedMethod cached, AttemptContext context, Outcome outcome)
    {
        var (method, run, store) = (cached.Instance!, context.Current.Claim.Run, context.Store);
        var isRollingBack = run.State.Phase == RunPhase.RollingBack;
        if (outcome is Outcome.Stranded stranded)
        {
            Strand(context.Current, stranded);
        }

        if (outcome is not Outcome.Turn turn || (isRollingBack && turn.Starts is []))
        {
            cached.Replace(null);
        }
        else if ((turn.Output, turn.Failure) is not (null, null))
        {
            cached.NoteTurn(context.Current.Work.Lease);
            method.OnForeign = null;
            if (!(run.State.Method!.MayUndo && (turn.Failure is not null || run.State.Ending is not null)))
            {
                cached.Replace(null);
            }
        }
        else if (!isRollingBack && !turn.IsStalled)
        {
            // Something that it awaits beside its calls may come back when no turn is due.
            var id = run.Id;
            cached.NoteTurn(context.Current.Work.Lease);
            method.OnForeign ??= () => _ = Task.Run(() => FailAsync(store, id));
        }

        return outcome;
    }

    /// <summary>Brings the method as far as its stored turns, and uses it. Nothing that goes wrong before that is the attempt's fault.</summary>
    private async ValueTask<Outcome?> UseAsync(AttemptContext context, Func<CachedMethod, Outcome?> use)
    {
        var (cached, isLocked) = (cache.Borrow(context.TenantId, context.RunId), false);
        try
        {
            await cached.Lock.WaitAsync(context.CancellationToken);
            isLocked = true;
            await (cached.IsBlocked ? ValueTask.CompletedTask : loader.UpdateAsync(cached, context));
        }
        catch (Exception error)
        {
            _ = isLocked ? cached.Lock.Release() : 0;
            cache.Return(cached);
            return context.Current.CancelledAs is null && error.IsDataError()
                ? Strand(context.Current, new($"A worker cannot read the journal: {error.Message}"))
                : context.Current.CancelledAs ?? new Outcome.Released();
        }

        var runsCode = context.Current.Work.Kind != WorkKind.Call || cached.Instance?.IsBehind(cached.Instance.Seen) == true;
        return RunAndRelease(cached, context.Current, Blocked, runsCode, () =>
        {
            if (cached.IsBlocked)
            {
                return Strand(context.Current, Blocked);
            }

            cached.Instance!.Advance(cached.Instance.Seen);
            return use(cached);
        });
    }

    private Outcome.Stranded Strand(Attempt attempt, Outcome.Stranded stranded)
    {
        strands.Add(attempt.Claim.Run.Definition, stranded.Reason);
        return stranded;
    }

    // A thread cannot be taken back from code that blocks. So the attempt ends without it, and the run gets no second thread here.
    private Outcome? RunAndRelease(CachedMethod cached, Attempt attempt, Outcome ifBlocked, bool runsCode, Func<Outcome?> code)
    {
        var (isReleased, outcome) = (0, default(Outcome));
        using var watchdog = runsCode && !Debugger.IsAttached
            ? attempt.Clock.CreateTimer(_ => GiveUp(), null, BlockedAfter, Timeout.InfiniteTimeSpan)
            : null;
        try
        {
            outcome = code();
        }
        catch (Exception error)
        {
            // What the method itself throws does not get here. A step's output must not be lost to it, whatever it is.
            cached.Replace(null);
            outcome = ifBlocked as Outcome.Completed ?? (Outcome)Strand(attempt, new($"A worker could not run the method: {error.GetType()}."));
        }
        finally
        {
            if (Interlocked.Exchange(ref isReleased, 1) == 0)
            {
                cached.Lock.Release();
            }
            else
            {
                outcome = ifBlocked;
            }

            cache.Return(cached);
        }

        return outcome;

        void GiveUp()
        {
            if (Interlocked.Exchange(ref isReleased, 1) == 0)
            {
                cached.IsBlocked = true;
                cached.Lock.Release();
                attempt.End(ifBlocked is Outcome.Stranded stranded ? Strand(attempt, stranded) : ifBlocked);
            }
        }
    }
}
