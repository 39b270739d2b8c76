using Delphi.Model.Definitions;
using Delphi.Model.Payloads;

namespace Delphi.Model.State;

/// <summary>How a piece of work appears in the queue.</summary>
/// <param name="Lane">Its lane.</param>
/// <param name="DueAt">When it is due.</param>
/// <param name="Needs">Identifies the code that a worker must have, or 0.</param>
/// <param name="Lease">The fencing token, or 0.</param>
/// <param name="Deadline">Where renewals of the lease stop.</param>
/// <param name="Interrupted">Tells the lease's holder to cancel.</param>
internal readonly record struct QueueRow(
    Lane Lane, DateTime DueAt, long Needs = 0, long Lease = 0, DateTime? Deadline = null, bool Interrupted = false)
{
    /// <summary>Gives a living worker the time to report a timeout itself, before anyone else starts the retry.</summary>
    public static readonly TimeSpan TimeoutSlack = TimeSpan.FromSeconds(2);

    private static readonly DateTime Never = DateTime.SpecifyKind(DateTime.MaxValue, DateTimeKind.Utc);

    public bool IsLabelled => Lane is >= Lane.LabelledHigh and <= Lane.LabelledLow;

    /// <summary>Null for work that no passing of time makes due.</summary>
    public static QueueRow? Of(Work work, Definition definition, RunState state) => work switch
    {
        { Kind: WorkKind.AwaitPermit } => new(Lane.Parked, Never),
        { IsParked: true } => new(Lane.Parked, Never, work.Ticket!.Parks),
        { LacksPlaces: true, Ticket: { } unparked } => new(Lane.Timers, unparked.Since),
        { DueAt: null } => null,
        { IsLeased: true, DueAt: { } due } => new(Lane.Timeouts, due, 0, work.Lease, DeadlineOf(work), work.Interrupted),
        { Kind: WorkKind.RunDeadline, DueAt: { } due } => new(Lane.Timeouts, due),
        { IsAttempted: false, DueAt: { } due } => new(Lane.Timers, due),
        { IsMessage: false } when state.Paused => null,
        { LacksPlaces: true, DueAt: { } due } => new(Lane.Timers, due),
        { DueAt: { } due } => new(ReadyLane(work, definition, state), due, NeedsOf(work, definition)),
    };

    public static DateTime? DeadlineOf(Work work) => Instants.Earliest(work.TimesOutAt, work.HeartbeatBy) + TimeoutSlack;

    public static Lane LaneOf(Priority priority) => Lane.Normal - (short)priority;

    public static long NeedsOf(Definition definition, int node, bool isRollback) => definition.Id ^ ((node * 2L) + (isRollback ? 1 : 0));

    /// <summary>A method's remote step goes by its name alone, so that a run can call one that was added after it began.</summary>
    public static long NeedsOf(Definition definition, string remoteStep, bool isRollback) =>
        StorableText.ShortHash(FormattableString.Invariant($"{definition.Workflow}/{definition.Version}/{remoteStep}/{isRollback}"));

    public static long NeedsOf(Work work, Definition definition) => work switch
    {
        { IsMessage: true } => 0,
        { Stranded: { } reason } => definition.Id ^ StorableText.ShortHash(reason),
        { Call: { Spec.Labels: not null } call } => NeedsOf(definition, CallKeys.NameOf(call.Key), work.Kind == WorkKind.Rollback),
        _ => NeedsOf(definition, work.Node, work.Kind == WorkKind.Rollback),
    };

    // A step that has died twice runs apart from others that have died.
    private static Lane ReadyLane(Work work, Definition definition, RunState state) =>
        !work.IsMessage && work.SpecIn(definition) is { Labels: not null } node && work.RunsStepOf(node)
            ? Lane.LabelledNormal - (short)state.Priority
        : work.Lost == 0 || work.IsMessage ? LaneOf(state.Priority)
        : work.Lost > 1 ? Lane.Suspect
        : Lane.Recovered;
}
