using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Journals;

/// <summary>A method's stored entries, and the order in which one replay is given them.</summary>
internal sealed class Journal
{
    // Deleting takes the run's lock and several statements, so it is done for many passes at once.
    public const int TrimEvery = 200;

    private static readonly StandingEntries NoPast = new();

    private readonly List<JournalEntry> _stored = [];
    private readonly LoopSaves _latestSaves = [];
    private Dictionary<string, JournalEntry>? _ready;
    private Dictionary<string, JournalEntry>? _savesToResume;
    private Dictionary<string, int>? _patches;
    private HashSet<string>? _kept;
    private int _firstRewind = int.MaxValue;
    private int _sinceTrim;

    public Journal(IReadOnlyList<JournalEntry> entries)
    {
        // Most methods begin here, with no past.
        Past = entries.Count == 0 ? NoPast : new();
        foreach (var entry in entries)
        {
            Keep(entry);
            Past.Add(entry);
        }

        if (entries.Count > 0)
        {
            PlanReplay();
        }
    }

    /// <summary>What retries and forks have made of the entries that it was made with.</summary>
    public StandingEntries Past { get; }

    /// <summary>What has not been delivered yet, in order.</summary>
    public Queue<Delivery> Ahead { get; } = [];

    /// <summary>Any thread may read this.</summary>
    public JournalEntry[] Stored
    {
        get
        {
            lock (_stored)
            {
                return [.. _stored];
            }
        }
    }

    /// <summary>How many entries count towards the limit.</summary>
    public int Count { get; private set; }

    /// <summary>The length of all the values.</summary>
    public long Size { get; private set; }

    /// <summary>Whether a later entry can simply be added. Otherwise it changes the past, and the method must be replayed.</summary>
    public static bool CanFollow(JournalEntry entry) => !entry.Rewinds && !entry.IsInserted;

    public void Add(JournalEntry entry)
    {
        Keep(entry);
        if (entry.IsResult || entry.Kind == EntryKind.Cancelled)
        {
            Ahead.Enqueue(new(entry));
        }
    }

    /// <summary>The result for a call that is given it as soon as it is made, and not in its turn.</summary>
    public JournalEntry? TakeReady(string key) => _ready is not null && _ready.Remove(key, out var entry) ? entry : null;

    /// <summary>Whether a retry has kept a result for the call.</summary>
    public bool MayGiveAgain(string key) => _kept?.Contains(key) == true;

    /// <summary>Is told of an optional entry whose call was not open when its turn came.</summary>
    public void PassOver(Delivery delivery)
    {
        var entry = delivery.Entry;
        if (delivery.IsKept)
        {
            (_ready ??= [])[entry.Key!] = entry;
        }
        else if (entry.Kind == EntryKind.LoopSaved && _savesToResume!.Remove(entry.Key!))
        {
            _latestSaves.Remove(entry.Key!);
        }
    }

    /// <summary>Where a loop had got to when the journal was loaded.</summary>
    public JournalEntry? SaveOf(string loop) => _savesToResume?.GetValueOrDefault(loop);

    /// <summary>How many passes a loop is known to have made.</summary>
    public long PassesOf(string loop) => _latestSaves.PassesOf(loop);

    /// <summary>The position from which the run has gone a patch's new way, if it has.</summary>
    public int? PatchedFrom(string patch) => _patches is not null && _patches.TryGetValue(patch, out var position) ? position : null;

    /// <summary>The completed steps that a rollback has still to undo, latest first.</summary>
    public IEnumerable<JournalEntry> Undoable()
    {
        HashSet<int> tried = [];
        for (var i = _stored.Count - 1; i >= 0 && _stored[i] is { Kind: not EntryKind.Forked } entry; i--)
        {
            if (entry.Kind is EntryKind.Undone or EntryKind.UndoFailed)
            {
                tried.UnionWith(entry.Voids!);
            }
            else if (entry.HasRollback && !tried.Contains(entry.Number) && !_latestSaves.Supersede(entry))
            {
                yield return entry;
            }
        }
    }

    /// <summary>Forgets the passes that loops have left behind, and says what to delete. Null while that is not worth it.</summary>
    /// <param name="force">Whether any amount is worth it.</param>
    public JournalTrim? Trim(bool force)
    {
        if (_latestSaves.Count == 0 || (_sinceTrim < TrimEvery && !force))
        {
            return null;
        }

        var gone = _stored.FindAll(entry => _latestSaves.Supersede(entry) && !Past.DependsOn(entry));
        var numbers = gone.Select(entry => (long)entry.Number).ToHashSet();
        lock (_stored)
        {
            _stored.RemoveAll(entry => numbers.Contains(entry.Number));
        }

        _latestSaves.Prune();
        Count -= gone.Count(Counts);
        (Size, _sinceTrim) = (Size - gone.Sum(entry => (long)(entry.Value?.Length ?? 0)), 0);
        return gone is [] ? null : new(
            [.. numbers],
            [.. gone.Where(entry => entry.Signal > 0).Select(entry => (long)entry.Signal)],
            [.. gone.Where(entry => entry is { Kind: <= EntryKind.Dropped, Call: NodeKind.Step })
                .Select(step => (step.Key!, Past.GenerationOf(step.Key!)))]);
    }

    // A retry may note every call again, which must not keep it from going on.
    private bool Counts(JournalEntry entry) => entry.Kind != EntryKind.Made || entry.Number < _firstRewind;

    private void PlanReplay()
    {
        _latestSaves.Prune();
        _savesToResume = new(_latestSaves);
        var standing = Past.All.Where(each => each.Entry.Kind != EntryKind.Dropped && !_latestSaves.Supersede(each.Entry));
        foreach (var delivery in standing.OrderBy(each => each.Position))
        {
            if (delivery.Entry.IsInserted)
            {
                (_ready ??= [])[delivery.Entry.Key!] = delivery.Entry;
                continue;
            }

            Ahead.Enqueue(delivery);
            if (delivery.IsKept)
            {
                (_kept ??= []).Add(delivery.Entry.Key!);
            }
        }
    }

    private void Keep(JournalEntry entry)
    {
        _firstRewind = entry.Rewinds ? Math.Min(_firstRewind, entry.Number) : _firstRewind;
        Count += Counts(entry) ? 1 : 0;
        lock (_stored)
        {
            _stored.Add(entry);
        }

        // A loop over a large state leaves a copy of it behind in each pass.
        (Size, _sinceTrim) = (Size + (entry.Value?.Length ?? 0), _sinceTrim + 1 + ((entry.Value?.Length ?? 0) / 8192));
        if (entry.Kind == EntryKind.Patched)
        {
            (_patches ??= []).TryAdd(entry.Key!, entry.MadeAt);
        }
        else if (entry.Kind == EntryKind.LoopSaved)
        {
            _latestSaves[entry.Key!] = entry;
        }
    }
}
