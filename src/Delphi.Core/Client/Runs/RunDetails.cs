using System.Text.Json;
using Delphi.Client.Runs;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi;

/// <summary>A run as it appears in a list.</summary>
public class RunSummary
{
    internal RunSummary(SummaryRow row)
    {
        (RunId, Workflow, Status, Error, TraceId) = (row.Id, row.Workflow, row.State.Status, row.State.Error, row.Trace.ToString("N"));
        (CreatedAt, EndedAt, Tags, Stranded) = (row.CreatedAt, row.EndedAt, row.Tags, row.Stranded ?? StrandedIn(row));
        (ParentRunId, ForkedFromRunId, IdempotencyKey, Attributes) = (row.State.Parent, row.ForkedFrom, row.IdempotencyKey, row.Attributes);
        (ScheduledFor, ReplacedByRunId, WaitingFor) = (row.State.ScheduledFor, row.State.ReplacedBy, LimitAwaitedIn(row));
    }

    /// <summary>The run's id.</summary>
    public Guid RunId { get; }

    /// <summary>The workflow's name.</summary>
    public string Workflow { get; }

    /// <summary>Where the run stands.</summary>
    public RunStatus Status { get; }

    /// <summary>Why it failed or was cancelled; otherwise null.</summary>
    public string? Error { get; }

    /// <summary>The W3C id of the trace that the run is part of.</summary>
    public string TraceId { get; }

    /// <summary>When it was started, by the database's clock.</summary>
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When it ended, if it has.</summary>
    public DateTimeOffset? EndedAt { get; }

    /// <summary>The tags that it was started with.</summary>
    public IReadOnlyList<string> Tags { get; }

    /// <summary>The idempotency key that it was started with, if any.</summary>
    public string? IdempotencyKey { get; }

    /// <summary>The attributes that it can be found by, by name.</summary>
    public IReadOnlyDictionary<string, string> Attributes { get; }

    /// <summary>The run that started it as a child, if one did.</summary>
    public Guid? ParentRunId { get; }

    /// <summary>The run that it was forked from, if any.</summary>
    public Guid? ForkedFromRunId { get; }

    /// <summary>The firing that it stands for, if a schedule started it.</summary>
    public DateTimeOffset? ScheduledFor { get; }

    /// <summary>What a worker lacked when it passed over the run's ready work, or where it could not replay its method; otherwise null.</summary>
    public string? Stranded { get; }

    /// <summary>The run for whose sake a debounce or a singleton has cancelled it, if one has.</summary>
    public Guid? ReplacedByRunId { get; }

    /// <summary>The limit that holds back the run or one of its steps, in words; otherwise null.</summary>
    public string? WaitingFor { get; }

    private static string? LimitAwaitedIn(SummaryRow row) => row.State.Work.Exists(work => work.Kind == WorkKind.AwaitPermit)
        ? new FlowLimit(LimitKind.Workflow, row.Workflow, row.State.Permit!.Limit).Reason
        : row.State.Work.Find(work => work.AwaitedLimit is not null)?.AwaitedLimit!.Reason;

    private static string? StrandedIn(SummaryRow row) => row.State.Work.Find(work => work.Stranded is not null)?.Stranded;
}

/// <summary>A run with its input, output and steps.</summary>
public sealed class RunDetails : RunSummary
{
    internal RunDetails(SummaryRow row)
        : base(row)
    {
    }

    /// <summary>The version of the workflow that the run is frozen to.</summary>
    public int Version { get; internal init; }

    /// <summary>The input, as it was given.</summary>
    public JsonElement Input { get; internal init; }

    /// <summary>The output of a completed run; otherwise null.</summary>
    public JsonElement? Output { get; internal init; }

    /// <summary>The budget that the run was given, if it was given one of its own.</summary>
    public Budget? Budget { get; internal init; }

    /// <summary>What its steps have used, and under a budget of its own its children's too.</summary>
    public Usage Usage { get; internal init; }

    /// <summary>
    /// The steps in the order they were wired, or an async method's latest calls. Then come any callbacks and handlers that have been queued.
    /// </summary>
    public IReadOnlyList<StepDetails> Steps { get; internal init; } = [];

    internal bool IsMethod { get; init; }

    /// <summary>Whether a loop of its method has lately dropped a pass.</summary>
    internal bool HasLooped { get; init; }

    /// <summary>The number of its history's last entry.</summary>
    internal int LastSequence { get; init; }
}

/// <summary>One step of a run.</summary>
public class StepDetails
{
    internal StepDetails()
    {
    }

    /// <summary>The step's name.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>Where the step stands.</summary>
    public StepStatus Status { get; internal init; }

    /// <summary>The attempts begun; for a fan-out, the most that any item took; in a loop, those of the latest pass.</summary>
    public int Attempts { get; internal init; }

    /// <summary>The output of a completed step; otherwise null.</summary>
    public JsonElement? Output { get; internal init; }

    /// <summary>The latest error of a step that has failed or is being retried, or what it needs of an operator; otherwise null.</summary>
    public string? Error { get; internal init; }

    /// <summary>The question, while the step waits for a person.</summary>
    public string? Prompt { get; internal init; }

    /// <summary>The JSON schema of the answer, while the step waits for a person.</summary>
    public JsonElement? AnswerSchema { get; internal init; }

    /// <summary>When a sleep ends, a wait times out or the next retry is due.</summary>
    public DateTimeOffset? DueAt { get; internal init; }

    /// <summary>The limit under which it, or an item of it, waits for a place, in words; otherwise null.</summary>
    public string? WaitingFor { get; internal init; }

    /// <summary>The child run, while the step waits for it.</summary>
    public Guid? ChildRunId { get; internal init; }
}

/// <summary>One entry of a run's append-only history.</summary>
public sealed class HistoryEntry
{
    internal HistoryEntry()
    {
    }

    /// <summary>The entry's number within its run: from 1, without gaps unless a method's loop has dropped its past.</summary>
    public int Sequence { get; internal init; }

    /// <summary>When it happened, by the database's clock.</summary>
    public DateTimeOffset At { get; internal init; }

    /// <summary>What happened, such as <c>step_completed</c> or <c>rollback_started</c>.</summary>
    public string Type { get; internal init; } = "";

    /// <summary>The step concerned, if any.</summary>
    public string? Step { get; internal init; }

    /// <summary>The fan-out item concerned, if any.</summary>
    public int? Item { get; internal init; }

    /// <summary>The attempt concerned, if any.</summary>
    public int? Attempt { get; internal init; }

    /// <summary>An error and its stack trace, a signal's name, a reason or the like.</summary>
    public string? Detail { get; internal init; }

    /// <summary>Who did it, where the caller said.</summary>
    public string? Actor { get; internal init; }
}
