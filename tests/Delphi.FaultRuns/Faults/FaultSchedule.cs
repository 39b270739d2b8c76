namespace Delphi.FaultRuns.Faults;

internal enum Fault
{
    WorkerKilled,
    WorkerFrozen,
    RemoteWorkerKilled,
    CodeUpgraded,
    DelphiUpgraded,
    HintsDropped,
    LoginsRefused,
    StandbyAway,
    Failover,
    FailoverToLaggingStandby,

    // These may also strike during another.
    PostgresCrashed,
    ConnectionsCut,
    CommitUnanswered,
    RedisEmptied,
    TablesAnalyzed,
    StorageAway,
}

internal static class FaultSchedule
{
    /// <summary>Gives the faults in rounds. Those of one round strike together.</summary>
    public static List<List<Fault>> Create(Plan plan, Random random)
    {
        List<Fault> faults = [];
        while (faults.Count < plan.Faults)
        {
            Fault[] kinds = [.. plan.Kinds];
            random.Shuffle(kinds);
            faults.AddRange(kinds);
        }

        List<List<Fault>> rounds = [];
        foreach (var fault in faults.Take(plan.Faults))
        {
            if (fault >= Fault.PostgresCrashed && rounds is [.., var last] && !last.Contains(fault) && random.Next(3) == 0)
            {
                last.Add(fault);
            }
            else
            {
                rounds.Add([fault]);
            }
        }

        // One for each worker and one for the remote worker, evenly spread.
        var (others, upgrades) = (rounds.Count, plan.Fleet == FleetKind.Upgrade ? plan.Workers + 1 : 0);
        for (var upgrade = upgrades; upgrade > 0; upgrade--)
        {
            rounds.Insert(upgrade * others / (upgrades + 1), [Fault.DelphiUpgraded]);
        }

        return rounds;
    }
}
