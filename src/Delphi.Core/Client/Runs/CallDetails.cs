namespace Delphi;

/// <summary>One call of an async method. Its name has its scope and count: <c>ship[42]:label~2</c>.</summary>
public sealed class CallDetails : StepDetails
{
    internal CallDetails()
    {
    }

    /// <summary>What it is: <c>step</c>, <c>sleep</c>, <c>signal</c>, <c>human</c>, <c>child</c> or <c>rollback</c>.</summary>
    public string Kind { get; internal init; } = "";

    /// <summary>The name of the signal or request that a wait took.</summary>
    public string? Signal { get; internal init; }

    /// <summary>When it was made, by the database's clock.</summary>
    public DateTimeOffset StartedAt { get; internal init; }

    /// <summary>When it ended, if it has.</summary>
    public DateTimeOffset? EndedAt { get; internal init; }
}
