using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>Chooses the idle slot that a full pool takes from one database to give to another.</summary>
/// <remarks>Its times follow what connecting costs, since short ones would leave a slow server time for nothing else.</remarks>
/// <param name="poolSize">The number of slots.</param>
/// <param name="minIdleGrace">The shortest <see cref="IdleGrace"/>.</param>
/// <param name="minTimeSlice">The shortest <see cref="TimeSlice"/>.</param>
/// <param name="clock">The clock.</param>
internal sealed class EvictionPolicy(int poolSize, TimeSpan minIdleGrace, TimeSpan minTimeSlice, TimeProvider clock)
{
    private const int MaxScale = 5;

    // An estimate, so an update lost to a race does no harm.
    private volatile float _scale = 1;

    public EvictionPolicy(int poolSize, TimeProvider clock)
        : this(poolSize, TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(1), clock)
    {
    }

    /// <summary>The database that every tenant's work needs. Its fair share is larger, and it has no time slice.</summary>
    public NpgsqlDataSource? Platform { get; set; }

    /// <summary>How long a database may leave its only slot unused, as between two transactions of one run.</summary>
    public TimeSpan IdleGrace => minIdleGrace * _scale;

    /// <summary>How long a database may go on using its only slot, and how long an unused slot is kept from one that has others.</summary>
    public TimeSpan TimeSlice => minTimeSlice * _scale;

    /// <summary>Moves the grace towards twice the time that a connection took to open.</summary>
    public void NoteConnect(TimeSpan took) => _scale += ((float)Math.Clamp(2 * (took / minIdleGrace), 1, MaxScale) - _scale) / 4;

    /// <summary>Null if the request must wait.</summary>
    /// <param name="request">The request, whose database has no idle slot of its own.</param>
    /// <param name="idle">The idle slots, longest idle first.</param>
    /// <param name="assigned">Each database's slots, idle or not.</param>
    public ConnectionSlot? Choose(SlotRequest request, List<ConnectionSlot> idle, Dictionary<NpgsqlDataSource, List<ConnectionSlot>> assigned)
    {
        var now = clock.GetTimestamp();
        var surplus = SurplusOf(request.Source);
        var isBelowShare = surplus < 0;
        return idle.Find(slot => IsLongUnused(slot, now) || (slot.IsSpare && slot.Source != Platform))
            ?? idle.Find(slot => CanSpareOne(SurplusOf(slot.Source), surplus))
            ?? (isBelowShare ? idle.Find(slot => IsOutOfTime(slot, now)) : null)
            ?? (MayPreempt(request.Preemption, isBelowShare) ? idle.FirstOrDefault() : null);

        int SurplusOf(NpgsqlDataSource source) => CountCirculating(assigned.GetValueOrDefault(source), now) - FairShareOf(source);
    }

    // The giver must not end up with less than the taker, or the slot would only be taken back.
    private static bool CanSpareOne(int giversSurplus, int takersSurplus) => giversSurplus > 0 && giversSurplus > takersSurplus + 1;

    private static bool MayPreempt(Preemption preemption, bool isBelowShare) =>
        preemption == Preemption.Always || (preemption == Preemption.IfBelowShare && isBelowShare);

    private int FairShareOf(NpgsqlDataSource source) => source == Platform ? Math.Max(1, poolSize / 6) : 1;

    // Slots that do not come back, as from a long step or a listener, are of no use to those who wait.
    private int CountCirculating(List<ConnectionSlot>? slots, long now) =>
        slots?.Count(slot => clock.GetElapsedTime(slot.UsedAt, now) < TimeSlice / 2) ?? 0;

    private bool IsLongUnused(ConnectionSlot slot, long now) => clock.GetElapsedTime(slot.UsedAt, now) >= TimeSlice;

    private bool IsOutOfTime(ConnectionSlot slot, long now) =>
        slot.Source != Platform && (clock.GetElapsedTime(slot.UsedAt, now) >= IdleGrace || clock.GetElapsedTime(slot.AssignedAt, now) >= TimeSlice);
}
