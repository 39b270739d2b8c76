using Delphi.Model.Definitions;
using Delphi.Model.Journals;

namespace Delphi.Authoring.Methods;

/// <summary>How large a method's journal, and the list of its open calls, may grow.</summary>
internal static class JournalLimits
{
    // Open calls are part of the run's row, which every transition rewrites. More steps and children wait their turn.
    public const int MaxOpenSteps = 256;
    public const int MaxOpenChildren = 1000;
    public const int MaxOpenWaits = 1000;

    public const int MaxCallsWithoutWaiting = 200_000;

    private const string Loop = "To go on for longer, put the repeated part in flow.LoopAsync, which drops each pass once it has ended.";

    /// <summary>Null while the journal has room for more.</summary>
    public static string? Excess(Journal journal, LimitOptions limits) =>
        journal.Count >= limits.MaxJournalEntries
            ? $"{Describe(journal.Count + 1, "entries", nameof(limits.MaxJournalEntries), limits.MaxJournalEntries)} {Loop}"
        : journal.Size > limits.MaxJournalSize
            ? $"{Describe(journal.Size, "characters of values", nameof(limits.MaxJournalSize), limits.MaxJournalSize)} {Loop}"
        : null;

    public static string? ExcessOfWaits(IReadOnlyCollection<OpenCall> open) =>
        open.Count > MaxOpenWaits && open.Count(call => !call.Acts && call.Kind != NodeKind.LoopStart) is > MaxOpenWaits and var waits
            ? FormattableString.Invariant(
                $"The method has {waits:N0} sleeps, waits and questions open at once, and {MaxOpenWaits:N0} is the most. Use flow.ForEachAsync.")
            : null;

    public static string WithoutWaiting(int calls) => FormattableString.Invariant(
        $"The method made {calls:N0} calls or passes without waiting for any. Look for a loop that catches every exception, or awaits nothing.");

    private static string Describe(long seen, string unit, string setting, long limit) =>
        LimitOptions.Describe("With its next call the method's journal", seen, unit, setting, limit);
}
