using Delphi.Model.Definitions;

namespace Delphi.TestSupport.History;

/// <summary>The calls that one run of an async method is to make, stage after stage. A method has no graph that would say so.</summary>
/// <param name="Stages">Each call is named by its key.</param>
/// <param name="Cleanup">The step that it runs when it is cancelled.</param>
internal sealed record MethodOutline(IReadOnlyList<CallStage> Stages, NodeSpec Cleanup)
{
    /// <summary>Whoever cancels the run terminates it, so it never cleans up.</summary>
    public bool IsTerminated { get; init; }
}

/// <summary>Calls that are made side by side.</summary>
internal sealed record CallStage(params NodeSpec[] Calls)
{
    /// <summary>The first to end passes the stage, and the others are cancelled.</summary>
    public bool IsRace { get; init; }

    /// <summary>The method catches its failure and goes on.</summary>
    public bool IsCaught { get; init; }

    public int Concurrency { get; init; } = int.MaxValue;

    /// <summary>It is the last of a loop's pass, which then replies to a request. Nothing up to here is rolled back after that.</summary>
    public bool EndsPass { get; init; }
}
