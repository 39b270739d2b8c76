using Delphi.Model.Errors;
using Delphi.Model.Payloads;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;

namespace Delphi.Features.Actions;

/// <summary>Does what the ledger says, until the action has a result or its step must fail or wait.</summary>
internal sealed class ActionCaller<T>(
    StepContext context, ActionRequest action, Func<ActionCall, Task<T>> call, Func<ActionCall, Task<Maybe<T>>>? reconcile)
{
    private readonly IActionLedger _ledger = context as IActionLedger ?? ActionLedger.For((AttemptContext)context);
    private readonly ActionCall _call = new(action.ActionId, context.CancellationToken);
    private readonly long _began = context.Clock.GetTimestamp();

    private string Title => $"'{action.Provider}/{action.Name}'";

    private string Subject => $"The result of {Title}";

    public async Task<T> GetResultAsync()
    {
        var (unreadable, doubt) = ((string?)null, $"The outcome of {Title} is unknown.");
        while (true)
        {
            context.CancellationToken.ThrowIfCancellationRequested();
            var request = action with { CallId = Guid.NewGuid(), Unreadable = unreadable };
            var permit = await _ledger.BeginAsync(request, context.CancellationToken);

            // Null to ask the ledger again.
            var result = permit.Move switch
            {
                ActionMove.UseResult => permit.Result,
                ActionMove.Call or ActionMove.Reconcile => await MakeAsync(request.CallId, isReconciling: permit.Move == ActionMove.Reconcile),
                ActionMove.AwaitCaller => await WaitAsync(context.Clock.GetElapsedTime(_began) + TimeSpan.FromMilliseconds(20), "another caller"),
                ActionMove.AwaitTurn => await WaitAsync(permit.Wait, "the provider's rate limit"),
                ActionMove.AwaitOperator => throw StepDeferredException.For(context, delay: null, $"{doubt} Resolve the action {action.ActionId}."),
                _ => throw context.Stop(),
            };
            try
            {
                if (result is not null)
                {
                    return context.Serializer.Read<T>(context.NoteHeld(result), Subject);
                }
            }
            catch (DelphiValidationException error) when (result != unreadable)
            {
                (unreadable, doubt) = (result, StorableText.Clean(context.Redact(error.Message), Outcome.Failed.MaxErrorLength / 2));
            }
        }
    }

    private async Task<string?> MakeAsync(Guid callId, bool isReconciling)
    {
        var report = new ActionReport(action.ActionId, callId, ActionStatus.Pending);
        try
        {
            // A call that is not begun is known not to have been made, which one that is cut off is not.
            var made = isReconciling ? await reconcile!(_call)
                : context.CancellationToken.IsCancellationRequested ? default
                : new Maybe<T>(await call(_call));
            if (made.TryGetValue(out var value))
            {
                report = report with { Status = ActionStatus.Completed, Result = context.Serializer.Write(value, typeof(T), Subject) };
            }
        }
        catch (Exception error)
        {
            var isRejected = !isReconciling && error.IsRejection();
            var shown = RedactedException.InPlaceOf(error, context.Redact);
            report = report with { Status = isRejected ? ActionStatus.Rejected : ActionStatus.Unknown, Error = Outcome.Failed.Of(shown).Error };
            var stored = (await _ledger.EndAsync(report)).Result;

            // Calling or reconciling again takes an attempt, so that the step's retries bound it and its backoff paces it.
            if (stored is null && (isRejected || action.CanReconcile || action.WhenUnknown == UnknownOutcome.Repeat))
            {
                throw;
            }

            return stored;
        }

        var result = (await _ledger.EndAsync(report)).Result;
        if (result is not null)
        {
            (context as AttemptContext)?.NoteProgress();
        }

        return result;
    }

    private async Task<string?> WaitAsync(TimeSpan wait, string what)
    {
        // A longer wait is spent in the queue, where it holds no slot.
        if (wait > TimeSpan.FromSeconds(2))
        {
            throw StepDeferredException.For(context, wait, $"{Title} is waiting for {what}.");
        }

        await Task.Delay(wait + TimeSpan.FromMilliseconds(1), context.Clock, context.CancellationToken);
        return null;
    }
}
