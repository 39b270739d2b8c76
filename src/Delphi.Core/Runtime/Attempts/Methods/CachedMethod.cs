using System.Diagnostics.CodeAnalysis;
using Delphi.Authoring.Methods;
using Delphi.Model.State;

namespace Delphi.Runtime.Attempts.Methods;

/// <summary>A run's method in this process, and what is known of how far it agrees with the database.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never asked for.")]
internal sealed class CachedMethod
{
    private const int TurnsRemembered = 8;

    private readonly Queue<long> _earlierTurns = [];

    public CachedMethod((string Tenant, Guid Run) key) => (Key, Place) = (key, new(this));

    public (string Tenant, Guid Run) Key { get; }

    public LinkedListNode<CachedMethod> Place { get; }

    public int Users { get; set; }

    public long Size { get; set; }

    /// <summary>Guards all that follows.</summary>
    public SemaphoreSlim Lock { get; } = new(1);

    /// <summary>Its code has not returned in time, and still has a thread.</summary>
    public bool IsBlocked { get; set; }

    public MethodInstance? Instance { get; private set; }

    /// <summary>The last entry that it has. It may be one that it was given before the entry was stored.</summary>
    public JournalEntry? Last { get; private set; }

    public int Loaded => Last?.Number ?? 0;

    /// <summary>The <see cref="MethodState.LastTurn"/> that the run has if its latest turn is this instance's latest.</summary>
    public long Turn { get; private set; }

    /// <summary>Whether it has taken that turn, and others since.</summary>
    public bool IsAheadOf(long turn) => turn != Turn && _earlierTurns.Contains(turn);

    public void NoteTurn(long turn)
    {
        if (turn != Turn)
        {
            _earlierTurns.Enqueue(Turn);
            _ = _earlierTurns.Count > TurnsRemembered && _earlierTurns.TryDequeue(out _);
            Turn = turn;
        }
    }

    public void Add(JournalEntry entry) => Instance!.Journal.Add(Last = entry);

    public void Replace(MethodInstance? instance, JournalEntry? last = null)
    {
        Instance?.OnForeign = null;
        (Instance, Last, Turn) = (instance, last, 0);
        _earlierTurns.Clear();
    }
}
