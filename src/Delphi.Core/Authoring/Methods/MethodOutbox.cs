using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>What a method has published, replied and noted, until that is known to be stored.</summary>
internal sealed class MethodOutbox
{
    private readonly Dictionary<PayloadKey, (int Position, string Value)> _stores = [];
    private readonly OrderedDictionary<(EntryKind Kind, string Key), JournalEntry> _notes = [];

    public Dictionary<PayloadKey, string>? Stores => _stores.Count == 0 ? null : _stores.ToDictionary(each => each.Key, each => each.Value.Value);

    public JournalEntry[] Notes => _notes.Count == 0 ? [] : [.. _notes.Values];

    public bool IsEmpty => _stores.Count + _notes.Count == 0;

    /// <summary>Whether it has answered a request from before a retry, which may have its answer already.</summary>
    public bool MayRepeatReplies { get; set; }

    /// <summary>Whether it has gone a patch's new way, which another process's turn might not.</summary>
    public bool HasPatch => _notes.Count > 0 && _notes.Keys.Any(note => note.Kind == EntryKind.Patched);

    public void Store(PayloadKey key, string value, int position) => _stores[key] = (position, value);

    /// <summary>Only a loop's latest state is of use, and it must come after those of the loops inside it.</summary>
    public void Note(JournalEntry note)
    {
        _notes.Remove((note.Kind, note.Key!));
        _notes.Add((note.Kind, note.Key!), note);
    }

    public bool HasPatched(string patch) => _notes.ContainsKey((EntryKind.Patched, patch));

    /// <summary>Called as a loop skips passes, which may have published later values than the replay has so far.</summary>
    public void ForgetPublished(int upTo) => _stores
        .Where(each => each.Key.Kind is PayloadKind.Published or PayloadKind.Attribute && each.Value.Position <= upTo)
        .ToList().ForEach(each => _stores.Remove(each.Key));

    public void ForgetUpTo(int position)
    {
        foreach (var (key, stored) in _stores)
        {
            _ = stored.Position <= position && _stores.Remove(key);
        }

        MayRepeatReplies &= _stores.Count > 0;
        for (var i = _notes.Count - 1; i >= 0; i--)
        {
            if (_notes.GetAt(i).Value.MadeAt <= position)
            {
                _notes.RemoveAt(i);
            }
        }
    }
}
