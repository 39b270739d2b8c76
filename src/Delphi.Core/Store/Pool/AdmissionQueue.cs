using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>
/// Databases without a slot whose work has no time limit. Only the first of them competes with borrowers, so a thousand that fall due
/// together do not stand ahead of calls that can time out, or of the work that has begun. Its owner does the locking.
/// </summary>
internal sealed class AdmissionQueue
{
    private readonly Dictionary<NpgsqlDataSource, SlotRequest> _waiting = [];
    private readonly Queue<SlotRequest> _order = [];
    private SlotRequest? _competing;

    /// <summary>Ends when the database has a slot; null if it is not waiting.</summary>
    public Task? Find(NpgsqlDataSource source) => _waiting.GetValueOrDefault(source)?.Task;

    public Task Add(NpgsqlDataSource source)
    {
        var request = _waiting[source] = new(source, ConnectionPurpose.General, Preemption.Never);
        _order.Enqueue(request);
        return request.Task;
    }

    public bool IsCompeting(SlotRequest request) => request == _competing;

    /// <summary>Gives the next database to compete; null if there is none, or the last has not been admitted yet.</summary>
    public SlotRequest? TryAdvance()
    {
        while (_competing is not { IsWaiting: true } && _order.TryDequeue(out _competing))
        {
            if (_competing.IsWaiting)
            {
                return _competing;
            }
        }

        return null;
    }

    /// <summary>Ends the wait of the slot's database, whoever the slot was taken for.</summary>
    public void Admit(ConnectionSlot slot)
    {
        if (_waiting.Count > 0 && _waiting.Remove(slot.Source, out var request))
        {
            request.SetResult(slot);
        }
    }

    public void AdmitAll() => _waiting.Keys.ToList().ForEach(source => Admit(new(source, assignedAt: 0)));
}
