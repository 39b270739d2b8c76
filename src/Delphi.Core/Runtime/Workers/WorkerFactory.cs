using System.Runtime.CompilerServices;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Maintenance;
using Delphi.Runtime.Rounds;
using Delphi.Store.Connections;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Workers;

/// <summary>Puts a worker together from its parts.</summary>
internal sealed class WorkerFactory(
    LocalWorkerOptions options,
    CodeBinder binder,
    Quarantine quarantine,
    AttemptRunner attempts,
    IEnumerable<IMaintenanceTask> tasks,
    ILogger<Worker> logger)
{
    private readonly ConditionalWeakTable<Database, LeaseRenewer> _renewers = [];

    public int MaxSlots => options.MaxConcurrentSteps;

    public Worker Create(StepStorage storage, WorkerLifetime lifetime, RoundTurns turns, int slotCount, bool runsMaintenance)
    {
        var (store, clock) = (storage.Store, storage.Store.Clock);
        var leases = _renewers.GetValue(store.Database, database => new(database, options.Lease, logger));
        var slots = new AttemptSlots(slotCount, storage, attempts, leases, quarantine, options.CancellationGrace, logger);
        var missing = new MissingCode(clock);
        var lanes = new LaneTracker(options.Lease, missing, clock) { IsStale = lifetime.FirstStart is null };
        var grace = new LeaseGrace(options.Lease, clock);
        var contention = new Contention(clock);

        var locker = new RunLocker(slots, lanes, quarantine, contention);
        var claimer = new StepClaimer(slots, binder, quarantine, missing, logger);
        var runner = new RoundRunner(locker, claimer, slots, grace, lanes, logger);
        var rounds = new RoundCommitter(store, runner, slots, lanes, grace, lifetime.IsDrain, logger);

        var pacer = new WorkerPacer(options, lifetime, lanes, quarantine, store.Shared.Activity, clock);
        var maintenance = new MaintenanceLoop(store, runsMaintenance ? tasks : [], lifetime.Linger, MaintenanceInterval, logger);
        var wakeRequests = new WakeRequests();
        var intake = new StepIntake(lifetime, slots, leases, binder, wakeRequests);
        return new(lifetime, slots, intake, wakeRequests, rounds, turns, pacer, lanes, contention, maintenance, options.CancellationGrace, clock);

        TimeSpan MaintenanceInterval() => lifetime.PollsRarely() ? options.MaxPollInterval : options.MaxPollInterval / 6;
    }
}
