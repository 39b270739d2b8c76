using Delphi.Model.State;
using Delphi.Runtime.Attempts;

namespace Delphi.Runtime.Workers;

/// <summary>
/// A primary worker, and a secondary that has half of the slots and is there only while the first has too little room. A lone
/// worker and its database take turns; with two, one decides while the other writes.
/// </summary>
internal sealed class WorkerPair
{
    // Rounds smaller than half of this cost more than they would gain.
    private const int MinSlotsToSplit = 64;

    private static readonly TimeSpan SecondaryStay = TimeSpan.FromMilliseconds(50);

    private readonly Lock _lock = new();
    private readonly Worker _primary;
    private readonly Func<Worker>? _createSecondary;
    private readonly Action _announce;
    private readonly Action<int> _onStored;
    private volatile Worker? _secondary;
    private Task _secondaries = Task.CompletedTask;
    private int _secondariesAttempts;

    /// <param name="factory">Makes the workers.</param>
    /// <param name="storage">The tenant's database.</param>
    /// <param name="lifetime">For how long they work.</param>
    /// <param name="announce">Tells other processes that the tenant has work.</param>
    /// <param name="onStored">Hears how many outcomes each round has stored.</param>
    public WorkerPair(WorkerFactory factory, StepStorage storage, WorkerLifetime lifetime, Action announce, Action<int> onStored)
    {
        var secondarySlots = factory.MaxSlots >= MinSlotsToSplit ? factory.MaxSlots / 2 : 0;
        var turns = new RoundTurns(storage.Store);
        (_announce, _onStored) = (announce, onStored);
        _primary = factory.Create(storage, lifetime, turns, factory.MaxSlots - secondarySlots, runsMaintenance: true);
        _primary.WorkLeft += announce;
        _primary.RoundEnded += onStored;
        if (secondarySlots > 0)
        {
            _primary.OnSaturated = WakeSecondary;
            _createSecondary = () => factory.Create(
                storage,
                lifetime with { Linger = TimeSpan.Zero, FirstStart = null, IdleStay = new(SecondaryStay, alwaysWaits: true, storage.Store.Clock) },
                turns,
                secondarySlots,
                runsMaintenance: false);
        }
    }

    /// <summary>How many attempts they have begun.</summary>
    public int Attempts => _primary.Attempts + _secondariesAttempts;

    /// <summary>Whether they have more ready work than room.</summary>
    public bool IsSaturated => _primary.IsSaturated && (_createSecondary is null || _secondary is { IsSaturated: true });

    public int Room => _primary.Intake.Room + (_secondary?.Intake.Room ?? 0);

    public int Unstored => _primary.Intake.Unstored + (_secondary?.Intake.Unstored ?? 0);

    public bool IsClaiming => _primary.IsClaiming;

    public long[] MissingCode => _primary.MissingCode;

    public IStepTaker[] Takers => _secondary is { } secondary ? [_primary.Intake, secondary.Intake] : [_primary.Intake];

    public bool TryWake(bool fullScan) => _primary.TryWake(fullScan);

    public Attempt? Find(Guid run, Work work) => _primary.Find(run, work) ?? _secondary?.Find(run, work);

    public async Task RunAsync()
    {
        try
        {
            await _primary.RunAsync();
        }
        finally
        {
            Task last;
            lock (_lock)
            {
                last = _secondaries;
            }

            await last;
        }
    }

    /// <summary>Brings in the secondary, unless it is there or the primary is winding down.</summary>
    public void AddSecondary()
    {
        lock (_lock)
        {
            if (_secondary is null && _createSecondary is not null && _primary.IsClaiming)
            {
                var secondary = _secondary = _createSecondary();
                secondary.WorkLeft += _announce;
                secondary.RoundEnded += _onStored;

                // It is no part of the start that called for it.
                using var detached = ExecutionContext.SuppressFlow();
                var running = Task.Run(() => RunSecondaryAsync(secondary));
                _secondaries = _secondaries.IsCompleted ? running : Task.WhenAll(_secondaries, running);
            }
        }
    }

    private void WakeSecondary()
    {
        if (_secondary?.TryWake() != true)
        {
            AddSecondary();
        }
    }

    private async Task RunSecondaryAsync(Worker secondary)
    {
        // An outage is the primary's to report.
        await secondary.RunAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _secondariesAttempts += secondary.Attempts;
        _secondary = null;

        // It may leave timers and retries that only it knew of.
        if (!_primary.TryWake(fullScan: true) && secondary.KnowsOfWork)
        {
            _announce();
        }
    }
}
