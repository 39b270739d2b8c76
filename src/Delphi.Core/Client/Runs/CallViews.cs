using System.Text.Json;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.Client.Runs;

/// <summary>Shows a method's work and journal as its calls.</summary>
internal static class CallViews
{
    private const string Rollback = "rollback";

    /// <summary>The calls that are open, latest first.</summary>
    public static IEnumerable<CallDetails> Open(RunState state, Dictionary<PayloadKey, string> payloads) =>
        from work in Enumerable.Reverse(state.Work)
        where work.Call is not null
        let isAsking = work.Kind == WorkKind.AwaitHuman
        select new CallDetails
        {
            Name = work.Call!.Key,
            Kind = work.Kind == WorkKind.Rollback ? Rollback : NameOf(work.Call.Spec.Kind),
            Status = StatusOf(work),
            Attempts = work.Attempt,
            StartedAt = work.Call.At,
            Error = work.AwaitsOperator || (work.IsAttempted && work.Attempt > (work.IsLeased ? 1 : 0))
                ? payloads.GetValueOrDefault(PayloadKey.Of(work, PayloadKind.Error))
                : null,
            Prompt = isAsking ? payloads.GetValueOrDefault(PayloadKey.Of(work, PayloadKind.Prompt)) : null,
            AnswerSchema = isAsking ? PayloadSerializer.Parse(work.Call.Spec.AnswerSchema!) : null,
            DueAt = work.WaitsUntil,
            WaitingFor = work.AwaitedLimit?.Reason,
            ChildRunId = work.Child,
        };

    /// <summary>Those that have ended, in the order of their entries.</summary>
    public static IEnumerable<CallDetails> Ended(IEnumerable<JournalEntry> entries, Func<string, string> redact) =>
        from entry in entries
        where entry.Kind <= EntryKind.UndoFailed
        select new CallDetails
        {
            Name = entry.Key!,
            Kind = entry.Kind >= EntryKind.Undone ? Rollback : NameOf(entry.Call),
            Status = entry.Kind switch
            {
                EntryKind.Completed or EntryKind.Undone => StepStatus.Completed,
                EntryKind.TimedOut => StepStatus.Skipped,
                EntryKind.Dropped => StepStatus.Cancelled,
                _ => StepStatus.Failed,
            },
            Attempts = entry.Attempts,
            StartedAt = entry.StartedAt!.Value,
            EndedAt = entry.At,
            Output = entry is { Kind: EntryKind.Completed, Value: { } json } ? PayloadSerializer.Parse(redact(json)) : default(JsonElement?),
            Error = entry.Kind == EntryKind.Completed ? null : entry.Value,
            ChildRunId = entry.Run,
            Signal = entry.SignalName,
        };

    /// <summary>Calls, given latest first, as a run's steps: oldest first, and each name once.</summary>
    public static IEnumerable<StepDetails> AsSteps(IEnumerable<CallDetails> calls) =>
        calls.Where(call => call.Kind != Rollback || call.Status == StepStatus.WaitingOperator).DistinctBy(call => call.Name).Reverse();

    private static string NameOf(NodeKind kind) => kind.ToString().ToLowerInvariant();

    private static StepStatus StatusOf(Work work) => work.Kind switch
    {
        WorkKind.Sleep => StepStatus.Sleeping,
        WorkKind.AwaitHuman => StepStatus.WaitingHuman,
        WorkKind.AwaitSignal => StepStatus.WaitingSignal,
        WorkKind.AwaitChild => StepStatus.WaitingChild,
        _ => work.IsLeased ? StepStatus.Running : work.AwaitsOperator ? StepStatus.WaitingOperator : StepStatus.Queued,
    };
}
