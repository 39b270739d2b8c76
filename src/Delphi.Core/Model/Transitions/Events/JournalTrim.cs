namespace Delphi.Model.Transitions.Events;

/// <summary>What is deleted of the passes that a method's loops have left behind.</summary>
/// <param name="Entries">The numbers of their journal entries.</param>
/// <param name="Signals">The numbers of the signals that they took.</param>
/// <param name="Steps">Their steps, which may have left checkpoints.</param>
internal sealed record JournalTrim(long[] Entries, long[] Signals, (string Key, int Generation)[] Steps)
{
    /// <summary>The history after the first number, up to the second.</summary>
    public (int From, int To) History { get; init; }

    /// <summary>The same for replies.</summary>
    public (int From, int To) Replies { get; init; }
}
