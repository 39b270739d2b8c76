using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Model.Journals;

/// <summary>Works out which of a journal's entries still stand after its retries and forks. The journal itself is only added to.</summary>
internal sealed class StandingEntries
{
    private readonly List<Delivery> _standing = [];
    private readonly List<JournalEntry> _calls = [];
    private readonly LoopSaves _loops = [];
    private readonly List<JournalEntry> _forks = [];
    private readonly List<TakenBack> _takenBack = [];
    private readonly Dictionary<string, int> _generations = [];
    private readonly Dictionary<string, Guid> _children = [];
    private readonly HashSet<int> _needed = [];

    // These three are of the present try.
    private readonly HashSet<int> _voided = [];
    private readonly HashSet<int> _undone = [];
    private int _failedAt = int.MaxValue;

    private PastCalls? _pastCalls;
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
    public bool DependsOn(JournalEntry entry) => _needed.Contains(entry.Number) || (entry.Kind == EntryKind.Undone && entry.Number < LastRewind);

    /// <summary>Null unless the scope made calls before a retry or a fork.</summary>
    public PastScope? ScopeAt(string scope) => _pastCalls?.HasAnyIn(scope) == true
        ? new(_pastCalls, scope, (_callsByScope ??= _calls.ToLookup(entry => CallKeys.Split(entry.Key!).Scope))[scope])
        : null;

    public void Add(JournalEntry entry)
    {
        switch (entry.Kind)
        {
            case <= EntryKind.Dropped:
                _calls.Add(entry);
                _ = entry.Run is { } child ? _children[entry.Key!] = child : default;
                break;
            case EntryKind.LoopSaved:
                _loops[entry.Key!] = entry;
                break;
            case EntryKind.Cancelled:
                _voided.Add(entry.Number);
                break;
            case EntryKind.Retried or EntryKind.Forked:
                Rewind(entry);
                break;
            default:
                Note(entry);
                return;
        }

        _standing.Add(new(entry));
    }

    private static bool MustNotRepeat(JournalEntry entry) => entry.Kind == EntryKind.LoopSaved
        || (entry.Kind == EntryKind.Completed && (entry.Transactional || entry.HasRollback || entry.Call is NodeKind.Child or NodeKind.Signal));

    private void Note(JournalEntry entry)
    {
        if (entry.Kind == EntryKind.Made)
        {
            _calls.Add(entry);
        }
        else if (entry.Kind == EntryKind.Undone)
        {
            _undone.UnionWith(entry.Voids!);
        }
        else if (entry.Kind == EntryKind.MethodFailed)
        {
            _voided.UnionWith(entry.Voids!);
            _failedAt = entry.MadeAt;
        }
    }

    private void Rewind(JournalEntry rewind)
    {
        var entries = _standing.ConvertAll(each => each.Entry).FindAll(entry => !entry.Rewinds);

        // What follows a step that was rolled back may have used its output. What merely follows a failure is as good as ever.
        var outdatedFrom = rewind.HasNewInput ? 0 : _undone.DefaultIfEmpty(int.MaxValue).Min();
        _takenBack.AddRange(
            from entry in entries
            where _voided.Contains(entry.Number)
            select new TakenBack(entry, outdatedFrom == int.MaxValue ? rewind.Number : 0));

        // The method cannot have got over a failure that it never saw.
        _voided.UnionWith(_undone);
        _voided.UnionWith(
            from entry in entries
            where (rewind.Kind == EntryKind.Forked && entry.Key == rewind.Key)
                || (entry.Kind == EntryKind.Failed && (entry.IsInserted || entry.Number > _failedAt))
            select entry.Number);
        entries.FindAll(entry => _undone.Contains(entry.Number)).ForEach(entry => _generations[entry.Key!] = GenerationOf(entry.Key!) + 1);

        _loops.Prune();
        _calls.RemoveAll(_loops.Supersede);
        _needed.UnionWith(_calls.Concat(_loops.Values).Select(entry => entry.Number).Concat(_voided));
        Withhold(rewind, outdatedFrom);
        _pastCalls = new(rewind.Number, _calls, _standing, _loops, _takenBack);
        if (rewind.Kind == EntryKind.Forked)
        {
            _children.Clear();
            _forks.Add(rewind);
        }

        (LastRewind, _failedAt) = (rewind.Number, int.MaxValue);
        _voided.Clear();
        _undone.Clear();
    }

    /// <summary>Removes what has been taken back, and makes all that came after it optional.</summary>
    private void Withhold(JournalEntry rewind, int outdatedFrom)
    {
        var (isFork, cut) = (rewind.Kind == EntryKind.Forked, rewind.HasNewInput ? 0 : _voided.DefaultIfEmpty(int.MaxValue).Min());

        // What an earlier retry kept stands before the calls that it made again, though the method comes to it after them.
        var voidedKeys = _calls.Where(entry => isFork && _voided.Contains(entry.Number)).Select(entry => entry.Key).ToHashSet();
        var keptUntil = _calls.Find(entry => voidedKeys.Contains(entry.Key))?.Number;
        _standing.RemoveAll(each => _voided.Contains(each.Entry.Number) || (rewind.HasNewInput && !each.Entry.Rewinds && !MustNotRepeat(each.Entry)));
        for (var i = 0; i < _standing.Count; i++)
        {
            if (_standing[i].Entry is { Rewinds: false } entry && (entry.Number > cut || (_standing[i].IsKept && entry.Number > keptUntil)))
            {
                var wasOutdated = _standing[i] is { IsOptional: true, IsKept: false };
                _standing[i] = new(entry, IsOptional: true, !isFork && !wasOutdated && (entry.Number < outdatedFrom || MustNotRepeat(entry)));
            }
        }
    }
}
