using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>An entry that a replay is to be given.</summary>
/// <param name="Entry">The entry.</param>
/// <param name="IsOptional">
/// A retry or a fork has taken back something before it. If its call is still made without that, it did not depend on it, and stands.
/// </param>
/// <param name="IsKept">It stands even if it did, and is given to that call whenever it is made.</param>
internal readonly record struct Delivery(JournalEntry Entry, bool IsOptional = false, bool IsKept = false)
{
    /// <summary>A loop's state was noted while the method handled an earlier entry, and takes that entry's place.</summary>
    public int Position => Entry.Kind == EntryKind.LoopSaved ? Entry.MadeAt : Entry.Number;
}
