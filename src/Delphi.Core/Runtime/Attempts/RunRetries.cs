using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Rerunning;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Runtime.Attempts;

/// <summary>Retries a run, and through it the children that it had started.</summary>
internal static class RunRetries
{
    /// <param name="transaction">The transaction.</param>
    /// <param name="run">The run, which it holds.</param>
    /// <param name="actor">Who asked.</param>
    /// <param name="newInput">An input to take the place of the run's own, if it differs.</param>
    /// <param name="newAttributes">The attributes that its workflow takes from that input.</param>
    public static async Task<Verdict> ApplyAsync(
        RunTransaction transaction, LockedRun run, string? actor, string? newInput = null, Dictionary<string, string?>? newAttributes = null)
    {
        var hasNewInput = newInput is not null && newInput != await transaction.ReadPayloadAsync(run, PayloadKey.RunInput);
        var history = Reruns.NeedsHistory(run.Transition, hasNewInput) ? await ReadHistoryAsync(transaction, run) : [];
        var verdict = run.Apply(new RunEvent.Retried(actor, history, hasNewInput));
        if (verdict.IsAccepted && hasNewInput)
        {
            transaction.Write(RunTable.SetInput(run.Id, newInput));
            run.Transition.Attributes = newAttributes;
        }

        return verdict;
    }

    /// <summary>Has a child step wait for its earlier child again. Both runs change together, so the child cannot end unheard.</summary>
    /// <returns>Null once that is committed; otherwise what is left to report.</returns>
    public static Task<Outcome?> ResumeChildAsync(AttemptContext context, Outcome.ResumeChild resume) => context.Store.TransactAsync<Outcome?>(
        async transaction =>
        {
            var (parent, work) = (await transaction.LockAsync(context.RunId), context.Current.Work);
            if (Leases.Held(parent.Transition, work.Id, work.Lease) is not { } held || Ending.HasGivenUpOn(parent.Transition, held))
            {
                return new Outcome.Released();
            }

            if (await transaction.TryLockAsync(resume.Child) is not { } child)
            {
                return await DoWithoutChildAsync(transaction, parent, context.Current, resume);
            }

            if (child.State.Status is RunStatus.Failed or RunStatus.Cancelled
                && await ApplyAsync(transaction, child, actor: null, resume.NewInput, resume.NewAttributes) is { Refusal: { } refusal })
            {
                return new Outcome.Failed($"Its child run {child.Id} cannot be retried. {refusal}", Retry: false);
            }

            parent.Apply(context.Current.Report(resume));
            if (child.State.Status == RunStatus.Completed)
            {
                var output = await transaction.ReadPayloadAsync(child, PayloadKey.OutputOf(child.Definition.Result));
                parent.Apply(new RunEvent.ChildEnded(child.Id, output, Error: null));
            }

            return null;
        },
        context.RetryDeadline);

    // A child that completed may be purged long before its parent ends, which has its output all the same.
    private static async Task<Outcome?> DoWithoutChildAsync(RunTransaction transaction, LockedRun parent, Attempt attempt, Outcome.ResumeChild resume)
    {
        if (attempt.Work.Call is not null
            || !new PastWork(parent.Definition, await ReadHistoryAsync(transaction, parent)).HasOutputOf(attempt.Work.Node, resume.Child))
        {
            return new Outcome.Failed(
                $"Its child run {resume.Child} has been purged, and another would repeat what it did. Fork from this step to start one.",
                Retry: false);
        }

        var output = await transaction.ReadPayloadAsync(parent, PayloadKey.OutputOf(attempt.Work.Node));
        parent.Apply(attempt.Report(resume));
        parent.Apply(new RunEvent.ChildEnded(resume.Child, attempt.Node.IsTried ? Tries.OutputIn(output!) : output, Error: null));
        return null;
    }

    private static async Task<List<HistoryRecord>> ReadHistoryAsync(RunTransaction transaction, LockedRun run)
    {
        List<HistoryRecord> history = [];
        await transaction.ReadAsync(Statement.Query(
            "SELECT entries FROM delphi.history WHERE run_id = $1 ORDER BY sequence",
            [run.Id],
            row => history.AddRange(HistoryRecord.Parse(row.GetString(0)))));
        return history;
    }
}
