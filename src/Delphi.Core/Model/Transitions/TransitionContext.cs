namespace Delphi.Model.Transitions;

/// <summary>All that deciding may know of the world.</summary>
/// <param name="Now">The database's time.</param>
/// <param name="Lease">How long a claim lasts.</param>
/// <param name="Limits">The limits.</param>
/// <param name="Random">The source of jitter.</param>
internal sealed record TransitionContext(DateTime Now, TimeSpan Lease, LimitOptions Limits, Random Random)
{
    public const int MostParks = 256;

    /// <summary>What has been drawn on the budgets that the runs at hand share, by the run that each was given to.</summary>
    public Dictionary<Guid, Usage> Spent { get; init; } = [];

    /// <summary>How much more work the transaction may park, leaving the rest to a worker. Each may take one of Postgres's few locks.</summary>
    public int ParksLeft { get; set; } = MostParks;

    /// <summary>Whether the transaction reads from a snapshot, which may not show who holds or awaits a limit by now.</summary>
    public bool HasOldSnapshot { get; init; }
}
