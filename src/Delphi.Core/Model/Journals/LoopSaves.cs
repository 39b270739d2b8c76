using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>The latest state of each loop, by the loop's key. It stands in for all of that loop's earlier passes.</summary>
internal sealed class LoopSaves : Dictionary<string, JournalEntry>
{
    public long PassesOf(string loop) => this.GetValueOrDefault(loop)?.Passes ?? 0;

    public bool Supersede(JournalEntry entry) => Count > 0 && entry is { Key: { } key, Rewinds: false, Kind: not EntryKind.Patched }
        && ((entry.Kind == EntryKind.LoopSaved && After(entry, key) is not null)
            || CallKeys.IsInEarlierPass(key, loop => After(entry, loop)?.Passes ?? 0));

    /// <summary>Forgets the loops that were inside passes which have ended.</summary>
    public void Prune() => Values.Where(Supersede).ToList().ForEach(save => Remove(save.Key!));

    private JournalEntry? After(JournalEntry entry, string loop) => TryGetValue(loop, out var save) && save.Number > entry.Number ? save : null;
}
