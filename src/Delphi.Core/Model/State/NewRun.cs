using Delphi.Model.Definitions;

namespace Delphi.Model.State;

/// <summary>A run that has been checked and is ready to be stored.</summary>
internal sealed record NewRun(Guid Id, Definition Definition, string Input)
{
    public Priority Priority { get; init; }

    public TimeSpan Delay { get; init; }

    public TimeSpan? Timeout { get; init; }

    public Permit? Permit { get; init; }

    public Guid? Parent { get; init; }

    /// <inheritdoc cref="RunState.Gates"/>
    public FlowLimit[]? Gates { get; init; }

    public bool HasParentPastRelease1 { get; init; }

    /// <summary>The steps with which its method begins, if those are known already.</summary>
    public Call[]? FirstCalls { get; init; }

    public Guid? ForkedFrom { get; init; }

    /// <summary>The W3C trace id, if the run does not begin a trace of its own.</summary>
    public Guid? Trace { get; init; }

    public string? Span { get; init; }

    public Budget? Budget { get; init; }

    /// <summary>The budgets that its parent draws on.</summary>
    public List<BudgetGrant>? Inherited { get; init; }

    public DateTime? ScheduledFor { get; init; }

    public string? IdempotencyKey { get; init; }

    public IReadOnlyList<string>? Tags { get; init; }

    public Dictionary<string, string?>? Attributes { get; init; }

    public RunState BlankState() => new()
    {
        Steps = new StepStatus[Definition.Nodes.Length],
        Attempts = new int[Definition.Nodes.Length],
        Work = [],
        Method = Definition.IsMethod ? new() { Stage = MethodStage.Stopped, Seen = -1 } : null,
        Priority = Priority,
        Timeout = Timeout,
        Permit = Permit,
        Parent = Parent,
        Gates = Gates,

        // A method's state says so by itself.
        IsPastRelease1 = !Definition.IsMethod && (Definition.IsPastRelease1 || HasParentPastRelease1 || Gates is not null),
        ScheduledFor = ScheduledFor,
        Span = Span,
        Budgets = Budget is null ? Inherited : [.. Inherited ?? [], new(Id, Budget)],
    };
}
