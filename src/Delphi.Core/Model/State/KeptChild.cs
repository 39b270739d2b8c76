namespace Delphi.Model.State;

/// <summary>The run that a child step takes up again in place of starting another.</summary>
/// <param name="Node">The step.</param>
/// <param name="Generation">The pass in which it does so.</param>
/// <param name="Child">The run.</param>
/// <param name="IsOutdated">Whether the step's input may have changed.</param>
internal sealed record KeptChild(int Node, int Generation, Guid Child, bool IsOutdated);
