using System.Diagnostics;
using Npgsql;

namespace Delphi;

/// <summary>When a borrower takes another database's seat without waiting for its tenure to end.</summary>
internal enum Haste
{
    Never,

    /// <summary>If its database has fewer than it is owed. Otherwise one of those comes back sooner than another could connect.</summary>
    IfShort,
    Always,
}

/// <summary>Which database has each of a server's seats, and which of them may be taken from it. Its owner does the locking.</summary>
internal sealed class Seating(int size, Tenure tenure)
{
    private readonly Dictionary<NpgsqlDataSource, List<Seat>> _held = [];

    // The longest idle comes first.
    private readonly List<Seat> _idle = [];
    private int _taken;

    /// <summary>The database that every tenant's work needs, which is owed more seats than one and takes no turns.</summary>
    public NpgsqlDataSource? Platform { get; set; }

    public int IdleSessions => _idle.Count(seat => seat.Session is not null);

    public bool IsFull => _taken >= size;

    public bool IsSeated(NpgsqlDataSource source) => _held.ContainsKey(source);

    /// <summary>Finds an idle seat of a database's own, or makes one, if need be in another's place. Null if it must wait.</summary>
    public Seat? Take(NpgsqlDataSource source, Haste haste)
    {
        if (_idle.FindLast(seat => seat.Source == source) is { } own)
        {
            _idle.Remove(own);
            own.ChangedHandsAt = Stopwatch.GetTimestamp();
            return own;
        }

        var evicted = IsFull ? FindToEvict(source, haste) : null;
        if (evicted is not null)
        {
            _idle.Remove(evicted);
            Vacate(evicted);
        }
        else if (IsFull)
        {
            return null;
        }

        var made = new Seat(source) { Evicted = evicted?.Session };
        (_held.GetValueOrDefault(source) ?? (_held[source] = [])).Add(made);
        _taken++;
        return made;
    }

    public void Keep(Seat seat)
    {
        seat.ChangedHandsAt = Stopwatch.GetTimestamp();
        _idle.Add(seat);
    }

    public void Vacate(Seat seat)
    {
        var held = _held[seat.Source];
        held.Remove(seat);
        _taken--;
        if (held.Count == 0)
        {
            _held.Remove(seat.Source);
        }
    }

    public List<Seat> TakeIdle(Predicate<Seat> which)
    {
        var taken = _idle.FindAll(which);
        _idle.RemoveAll(taken.Contains);
        return taken;
    }

    private Seat? FindToEvict(NpgsqlDataSource wanting, Haste haste)
    {
        var (now, grace, turn) = (Stopwatch.GetTimestamp(), tenure.Grace, tenure.Turn);
        var surplus = Surplus(wanting);
        return _idle.Find(seat => Since(seat.ChangedHandsAt) >= turn)
            ?? _idle.Find(seat => Surplus(seat.Source) > Math.Max(surplus + 1, 0))
            ?? (surplus < 0 ? _idle.Find(HasHadItsTime) : null)
            ?? (haste == Haste.Always || (haste == Haste.IfShort && surplus < 0) ? _idle.FirstOrDefault() : null);

        // Seats that do not come back, as from a long step or a listener, are of no use to those who wait.
        int Surplus(NpgsqlDataSource source) =>
            (_held.GetValueOrDefault(source)?.Count(seat => Since(seat.ChangedHandsAt) < turn / 2) ?? 0)
            - (source == Platform ? Math.Max(1, size / 6) : 1);

        bool HasHadItsTime(Seat seat) => seat.Source != Platform && (Since(seat.ChangedHandsAt) >= grace || Since(seat.TakenAt) >= turn);

        TimeSpan Since(long timestamp) => Stopwatch.GetElapsedTime(timestamp, now);
    }
}
