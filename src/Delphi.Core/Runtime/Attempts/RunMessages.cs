using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

/// <summary>
/// Carries messages between a parent and its child. Delivering a message twice changes nothing, and one that a retry has overtaken is
/// dropped. A parent is always locked before its child. A run that is not found has ended and been purged, so nobody is left to tell.
/// </summary>
internal static class RunMessages
{
    public static async Task<Outcome> DeliverAsync(AttemptContext context)
    {
        var (sender, work) = (context.Current.Claim.Run, context.Current.Work);
        var output = work is { Kind: WorkKind.TellParent, Error: null }
            ? await context.LoadAsync(PayloadKey.OutputOf(sender.Definition.Result))
            : null;
        await context.Store.TransactAsync(
            transaction => work.Kind == WorkKind.CancelChild
                ? CancelChildAsync(transaction, sender.Id, work.Child!.Value)
                : TellParentAsync(transaction, sender.State.Parent!.Value, new(sender.Id, output, work.Error)),
            context.RetryDeadline);
        return new Outcome.Completed("null");
    }

    private static async Task<Verdict?> CancelChildAsync(RunTransaction transaction, Guid parent, Guid child)
    {
        // Nobody wants what the loser of a race has done so far.
        RunEvent.Cancelled? cancel = (await transaction.TryLockAsync(parent))?.State switch
        {
            { } state when state.Work.Exists(work => work is { Kind: WorkKind.AwaitChild, Interrupted: true } && work.Child == child) =>
                new(Rollback: true, $"Its parent {parent} no longer waits for it.", Actor: null),
            { Phase: RunPhase.Stopping } state => new(state.Saga is { Wanted: true }, $"Its parent {parent} is ending.", Actor: null),
            _ => null,
        };
        return cancel is null ? null : (await transaction.TryLockAsync(child))?.Apply(cancel);
    }

    private static async Task<Verdict?> TellParentAsync(RunTransaction transaction, Guid parentId, RunEvent.ChildEnded ended)
    {
        var parent = await transaction.TryLockAsync(parentId);
        var child = ended.Output is null && parent?.State.Phase == RunPhase.Active ? (await transaction.TryLockAsync(ended.Child))?.State : null;
        var isOvertaken = child?.Status is not (null or RunStatus.Failed or RunStatus.Cancelled);
        return isOvertaken ? null : parent?.Apply(ended with { MayBeRetried = child is { Status: RunStatus.Failed, Saga: not { AnyFailed: true } } });
    }
}
