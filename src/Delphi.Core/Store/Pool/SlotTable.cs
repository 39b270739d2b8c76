using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>Which database has each of a pool's slots, and which of them are idle. Its owner does the locking.</summary>
internal sealed class SlotTable(int size, EvictionPolicy eviction, TimeProvider clock)
{
    private readonly Dictionary<NpgsqlDataSource, List<ConnectionSlot>> _assigned = [];

    // The longest idle comes first.
    private readonly List<ConnectionSlot> _idle = [];
    private int _count;

    public int IdleSessions => _idle.Count(slot => slot.Session is not null);

    public bool IsFull => _count >= size;

    public bool HasSlot(NpgsqlDataSource source) => _assigned.ContainsKey(source);

    /// <summary>Gives an idle slot of the database's own, or else a free one, or else another database's. Null if the request must wait.</summary>
    public ConnectionSlot? TryTake(SlotRequest request) =>
        TryReuse(request.Source) ?? (IsFull ? TryEvictFor(request) : Assign(request.Source, evicted: null));

    public void MarkIdle(ConnectionSlot slot)
    {
        slot.UsedAt = clock.GetTimestamp();
        _idle.Add(slot);
    }

    public void MarkSpare(NpgsqlDataSource source) => _idle.ForEach(slot => slot.IsSpare |= slot.Source == source);

    /// <summary>Takes a slot that is not idle from its database.</summary>
    public void Free(ConnectionSlot slot)
    {
        var slots = _assigned[slot.Source];
        slots.Remove(slot);
        _count--;
        if (slots.Count == 0)
        {
            _assigned.Remove(slot.Source);
        }
    }

    public List<ConnectionSlot> TakeIdle(Predicate<ConnectionSlot> which)
    {
        var taken = _idle.FindAll(which);
        _idle.RemoveAll(taken.Contains);
        return taken;
    }

    private ConnectionSlot? TryReuse(NpgsqlDataSource source)
    {
        if (_idle.FindLast(slot => slot.Source == source) is not { } own)
        {
            return null;
        }

        _idle.Remove(own);
        (own.UsedAt, own.IsSpare) = (clock.GetTimestamp(), false);
        return own;
    }

    private ConnectionSlot? TryEvictFor(SlotRequest request)
    {
        if (eviction.Choose(request, _idle, _assigned) is not { } victim)
        {
            return null;
        }

        _idle.Remove(victim);
        Free(victim);
        return Assign(request.Source, victim.Session);
    }

    private ConnectionSlot Assign(NpgsqlDataSource source, NpgsqlConnection? evicted)
    {
        var slot = new ConnectionSlot(source, clock.GetTimestamp()) { Evicted = evicted };
        (_assigned.GetValueOrDefault(source) ?? (_assigned[source] = [])).Add(slot);
        _count++;
        return slot;
    }
}
