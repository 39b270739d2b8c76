using Delphi.Runtime.Attempts;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Features.Actions;

/// <summary>Decides, under an action's lock, whether an attempt may make its call, and records how the call ended.</summary>
internal sealed class ActionLedger(TenantStore store, LeaseHolder holder, RateLimits limits) : IActionLedger
{
    // The audit entries with which a call begins. Whatever else is a call's latest entry has ended it.
    private const string Calling = "calling";
    private const string Repeating = "repeating";
    private const string Reconciling = "reconciling";

    private const string CallerIsGone = "The attempt that was making the call is gone.";

    /// <summary>The token of an attempt in this process. A remote worker does its own waiting.</summary>
    private CancellationToken? Attempt { get; init; }

    public static ActionLedger For(AttemptContext context) =>
        new(context.Store, context.Holder, context.Services.GetRequiredService<RateLimits>()) { Attempt = context.CancellationToken };

    public Task<ActionPermit> BeginAsync(ActionRequest request, CancellationToken cancellation) => store.TransactAsync(
        async transaction => await DecideAsync(await LockedAction.CreateOrLockAsync(transaction, request, holder), request),
        store.Database.NoDeadline(cancellation));

    // It waits for as long as the attempt lasts, and then a little more: what is known of a call is worth recording even after that.
    public async Task<ActionEnded> EndAsync(ActionReport report)
    {
        if (Attempt is { IsCancellationRequested: false } attempt)
        {
            try
            {
                return await EndAsync(report, store.Database.NoDeadline(attempt));
            }
            catch (OperationCanceledException) when (attempt.IsCancellationRequested)
            {
            }
        }

        return await EndAsync(report, store.Database.ClientDeadline(CancellationToken.None));
    }

    private Task<ActionEnded> EndAsync(ActionReport report, RetryDeadline deadline) => store.TransactAsync(
        async transaction => new ActionEnded(await RecordAsync(await LockedAction.LockAsync(transaction, report.ActionId, report.CallId), report)),
        deadline);

    private async Task<ActionPermit> DecideAsync(LockedAction action, ActionRequest request)
    {
        if (action.Status == ActionStatus.Completed)
        {
            return Reuse(action, request);
        }

        if (!await HoldsLeaseAsync(action.Transaction))
        {
            return new(ActionMove.Stop);
        }

        // Its own call id means that this request committed, and the reply was lost.
        if (action.CallId == request.CallId)
        {
            return PermitFor(action.EntryOfCall!);
        }

        if (action.Status == ActionStatus.Running)
        {
            return new(ActionMove.AwaitCaller);
        }

        if (action.Status == ActionStatus.Unknown && action.CallId is not null)
        {
            action.Audit("unknown", holder, CallerIsGone);
            await action.SettleAsync(ActionStatus.Unknown, result: null, CallerIsGone);
        }

        var beginning = action.Status != ActionStatus.Unknown ? Calling
            : request.CanReconcile ? Reconciling
            : request.WhenUnknown == UnknownOutcome.Repeat ? Repeating
            : null;
        if (beginning is null)
        {
            return AwaitOperator(action);
        }

        if (await limits.TakeTurnAsync(request.Provider, action) is { } wait)
        {
            return new(ActionMove.AwaitTurn, Wait: wait);
        }

        action.Audit(beginning, holder, call: request.CallId);
        action.Take(request.CallId, holder, isCall: beginning != Reconciling);
        return PermitFor(beginning);

        static ActionPermit PermitFor(string beginning) => new(beginning == Reconciling ? ActionMove.Reconcile : ActionMove.Call);
    }

    private ActionPermit Reuse(LockedAction action, ActionRequest request)
    {
        // An operator's slip must not fail a step whose call took effect, since a failed step is not rolled back.
        if (action.IsResolved && action.Result == request.Unreadable)
        {
            return AwaitOperator(action);
        }

        if (action.RunId != holder.Run)
        {
            action.NoteReuse(holder);
        }

        return new(ActionMove.UseResult, action.Result);
    }

    private ActionPermit AwaitOperator(LockedAction action)
    {
        action.Audit(LockedAction.Waiting, holder);
        return new(ActionMove.AwaitOperator);
    }

    /// <summary>Gives the result that stands, if there is one.</summary>
    private async Task<string?> RecordAsync(LockedAction action, ActionReport report)
    {
        if (action.EntryOfCall is not (Calling or Repeating or Reconciling))
        {
            return action.Result;
        }

        // A success is true whoever reports it, but a failure says nothing about another call.
        var isSuccess = report.Status == ActionStatus.Completed;
        var isLate = action.Status == ActionStatus.Completed || (!isSuccess && action.CallId != report.CallId);
        var ending = report.Status == ActionStatus.Pending ? "not_made" : report.Status.ToString().ToLowerInvariant();
        var entry = action.EntryOfCall == Reconciling ? $"reconciled_{ending}" : ending;
        action.Audit(isLate ? $"late_{entry}" : entry, holder, report.Error, report.CallId);
        if (isLate)
        {
            return action.Result;
        }

        // A repeat that is turned away leaves the earlier call as doubtful as it was.
        await action.SettleAsync(action.EntryOfCall == Repeating && !isSuccess ? ActionStatus.Unknown : report.Status, report.Result, report.Error);
        return report.Result;
    }

    private async Task<bool> HoldsLeaseAsync(RunTransaction transaction)
    {
        var holds = false;
        await transaction.ReadAsync(Statement.Query(
            "SELECT FROM delphi.queue WHERE run_id = $1 AND work = $2 AND lease = $3 AND NOT interrupted",
            [holder.Run, holder.Work, holder.Lease],
            _ => holds = true));
        return holds;
    }
}
