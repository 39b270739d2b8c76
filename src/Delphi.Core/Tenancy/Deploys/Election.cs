namespace Delphi.Tenancy.Deploys;

/// <summary>
/// Which of an application's sets of declarations is in force, while processes with different ones run side by side. The set that
/// appeared last leads. An earlier one challenges it, and takes over if no process answers, which is how a rollback is recognised.
/// </summary>
/// <param name="Known">The sets' hashes, in the order in which they first appeared.</param>
/// <param name="Leader">The set in force.</param>
/// <param name="Timeout">How long its processes may take to answer; zero once it has resigned.</param>
/// <param name="ElectedAt">When it took over.</param>
internal sealed record Election(long[] Known, long Leader, TimeSpan Timeout, DateTime ElectedAt)
{
    private const int MaxKnown = 200;
    private const int MaxComebacks = 5;

    private static readonly TimeSpan LongestTimeout = TimeSpan.FromHours(1);
    private static readonly TimeSpan ComebacksCountFor = TimeSpan.FromDays(1);

    public DateTime? ChallengedAt { get; init; }

    /// <summary>How often a set that was taken for gone has returned. Each time makes the next challenge four times as long.</summary>
    public int Comebacks { get; init; }

    /// <summary>The election once a process with the set <paramref name="hash"/> has taken part in it.</summary>
    public static Election After(Election? before, long hash, TimeSpan timeout, DateTime now)
    {
        if (before is null || !before.Known.Contains(hash))
        {
            return new([.. (before?.Known ?? []).TakeLast(MaxKnown - 1), hash], hash, timeout, now);
        }

        var leading = before with { Leader = hash, Timeout = timeout, ChallengedAt = null };
        if (before.Leader == hash)
        {
            return leading;
        }

        if (Array.IndexOf(before.Known, hash) > Array.IndexOf(before.Known, before.Leader))
        {
            var comebacks = now - before.ElectedAt < ComebacksCountFor ? Math.Min(before.Comebacks + 1, MaxComebacks) : 0;
            return leading with { ElectedAt = now, Comebacks = comebacks };
        }

        var challengedAt = before.ChallengedAt ?? now;
        return now - challengedAt >= before.TimeToAnswer() ? leading with { ElectedAt = now } : before with { ChallengedAt = challengedAt };
    }

    private TimeSpan TimeToAnswer() => TimeSpan.FromTicks(Math.Min((Timeout * Math.Pow(4, Comebacks)).Ticks, LongestTimeout.Ticks));
}
