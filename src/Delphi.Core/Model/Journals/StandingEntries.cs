using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>Works out which of a journal's entries still stand after its retries and forks. The journal itself is only added to.</summary>
internal sealed class StandingEntries
{
    private readonly List<Delivery> _standing = [];
    private readonly HashSet<int> _voided = [];
    private readonly HashSet<int> _undone = [];
    private readonly HashSet<int> _everVoided = [];
    private readonly Dictionary<string, int> _generations = [];
    private readonly Dictionary<string, Guid> _children = [];
    private readonly List<JournalEntry> _forks = [];
    private readonly List<JournalEntry> _calls = [];
    private readonly List<JournalEntry> _takenBack = [];
    private Dictionary<int, JournalEntry> _callsByNumber = [];
    private ILookup<string, JournalEntry>? _callsByScope;

    public IReadOnlyList<Delivery> All => _standing;

    /// <summary>The number of the latest retry or fork, or 0.</summary>
    public int LastRewind { get; private set; }

    /// <inheritdoc cref="Call.Generation"/>
    public int GenerationOf(string key) => _generations.GetValueOrDefault(key);

    /// <summary>The child that a call started before a retry, and so takes up again.</summary>
    public Guid? ChildOf(string key) => _children.TryGetValue(key, out var child) ? child : null;

    /// <summary>The run that a fork's method belonged to at a position, if not its own.</summary>
    public Guid? SourceAt(int position) => _forks.Find(fork => fork.Number > position)?.Run;

    /// <summary>Whether a retry or a fork went by the entry. It must then stay, so that every replay comes to the same view of the past.</summary>
    public bool DependsOn(JournalEntry entry) => _everVoided.Contains(entry.Number) || (entry.Kind == EntryKind.Undone && entry.Number < LastRewind);

    /// <summary>Null unless the scope made calls before a retry or a fork.</summary>
    public PastScope? ScopeAt(string scope) =>
        _callsByScope?.Contains(scope) == true ? new(scope, _callsByScope[scope], _callsByNumber, _takenBack) : null;

    public void Add(JournalEntry entry)
    {
        if (entry.Kind is <= EntryKind.Dropped or EntryKind.Made)
        {
            _calls.Add(entry);
        }

        switch (entry.Kind)
        {
            case EntryKind.Undone:
                _undone.UnionWith(entry.Voids!);
                return;
            case EntryKind.MethodFailed:
                _voided.UnionWith(entry.Voids!);
                return;
            case EntryKind.UndoFailed or EntryKind.Patched or EntryKind.Made:
                return;
            case EntryKind.Cancelled:
                _voided.Add(entry.Number);
                break;
            case EntryKind.Retried or EntryKind.Forked:
                Rewind(entry);
                break;
            case var _ when entry.Run is { } child:
                _children[entry.Key!] = child;
                break;
        }

        _standing.Add(new(entry));
    }

    private static bool MustNotRepeat(JournalEntry entry) => entry.Kind == EntryKind.LoopSaved || entry.Call == NodeKind.Signal
        || (entry.Kind == EntryKind.Completed && (entry.Transactional || entry.HasRollback || entry.Call == NodeKind.Child));

    private void Rewind(JournalEntry rewind)
    {
        var isFork = rewind.Kind == EntryKind.Forked;
        var entries = _standing.ConvertAll(each => each.Entry).FindAll(entry => !entry.Rewinds);
        _takenBack.AddRange(entries.Where(entry => _voided.Contains(entry.Number)));
        _callsByScope = _calls.ToLookup(entry => CallKeys.Split(entry.Key!).Scope);
        _callsByNumber = _calls.ToDictionary(entry => entry.Number);
        _voided.UnionWith(
            from entry in entries
            where (isFork && entry.Key == rewind.Key) || entry is { Kind: EntryKind.Failed, IsInserted: true }
            select entry.Number);
        _voided.UnionWith(_undone);
        foreach (var entry in entries.Where(entry => _undone.Contains(entry.Number)))
        {
            _generations[entry.Key!] = GenerationOf(entry.Key!) + 1;
        }

        // What follows a step that was rolled back may have used its output. What merely follows a failure is as good as ever.
        var outdatedFrom = rewind.HasNewInput ? 0 : _undone.DefaultIfEmpty(int.MaxValue).Min();
        var cut = rewind.HasNewInput ? 0 : _voided.DefaultIfEmpty(int.MaxValue).Min();
        _standing.RemoveAll(each => _voided.Contains(each.Entry.Number) || (rewind.HasNewInput && !each.Entry.Rewinds && !MustNotRepeat(each.Entry)));

        // What an earlier retry kept came after the fork's call if it did so the first time.
        var keptUntil = isFork ? _calls.Find(entry => entry.Key == rewind.Key)?.Number : null;
        for (var i = 0; i < _standing.Count; i++)
        {
            if (_standing[i].Entry is { Rewinds: false } entry && (entry.Number > cut || (_standing[i].IsKept && entry.Number > keptUntil)))
            {
                var wasOutdated = _standing[i] is { IsOptional: true, IsKept: false };
                _standing[i] = new(entry, IsOptional: true, !isFork && !wasOutdated && (entry.Number < outdatedFrom || MustNotRepeat(entry)));
            }
        }

        if (isFork)
        {
            _children.Clear();
            _forks.Add(rewind);
        }

        LastRewind = rewind.Number;
        _everVoided.UnionWith(_voided);
        _voided.Clear();
        _undone.Clear();
    }
}
