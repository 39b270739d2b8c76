namespace Delphi.Model.Transitions;

/// <summary>All that deciding may know of the world.</summary>
/// <param name="Now">The database's time.</param>
/// <param name="Lease">How long a claim lasts.</param>
/// <param name="Limits">The limits.</param>
/// <param name="Random">The source of jitter.</param>
internal sealed record TransitionContext(DateTime Now, TimeSpan Lease, LimitOptions Limits, Random Random)
{
    /// <summary>What has been drawn on the budgets that the runs at hand share, by the run that each was given to.</summary>
    public Dictionary<Guid, Usage> Spent { get; init; } = [];
}
