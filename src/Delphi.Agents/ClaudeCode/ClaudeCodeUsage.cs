using System.Collections.Concurrent;

namespace Delphi.Agents.ClaudeCode;

/// <summary>Works out what one run of the program used. A resumed session reports the totals of all its runs.</summary>
internal static class ClaudeCodeUsage
{
    private const int MaxSessions = 10_000;

    private static readonly Version FirstWithSessionTotals = new(2, 1, 277);

    // A session stays on the machine that ran it, so its earlier run was most often in this process.
    private static readonly ConcurrentDictionary<string, (long Tokens, decimal Cost)> LatestTotals = new();

    public static (long Tokens, decimal Cost) Of(ClaudeCodeOutput output, ClaudeCodeOptions options)
    {
        var totals = output.Totals;
        var added = !options.ResumesSession || (output.Version is { } version && version < FirstWithSessionTotals)
            ? totals
            : output.SinceLastResult ?? SinceLatestTotals(output, options.Resume ?? output.SessionId) ?? ShareOfTotals(output);
        if (output.SessionId is { } session && totals != default)
        {
            Remember(session, totals);
        }

        return added;
    }

    private static (long, decimal)? SinceLatestTotals(ClaudeCodeOutput output, string? session)
    {
        var (tokens, cost) = output.Totals;

        // Totals that have not grown by this run's own tokens began again from nothing.
        return session is not null && LatestTotals.TryGetValue(session, out var before)
            && cost >= before.Cost && tokens - before.Tokens >= output.OwnTokens
                ? (tokens - before.Tokens, cost - before.Cost)
                : null;
    }

    private static (long, decimal) ShareOfTotals(ClaudeCodeOutput output)
    {
        var (tokens, cost) = output.Totals;
        return (output.OwnTokens, tokens > output.OwnTokens ? decimal.Round(cost * output.OwnTokens / tokens, 8) : cost);
    }

    private static void Remember(string session, (long, decimal) totals)
    {
        if (LatestTotals.Count >= MaxSessions)
        {
            LatestTotals.Clear();
        }

        LatestTotals[session] = totals;
    }
}
