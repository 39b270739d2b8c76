using Delphi.FaultRuns.Faults;

namespace Delphi.FaultRuns;

internal enum FleetKind
{
    /// <summary>Web hosts with one tenant and a standing worker.</summary>
    Library,

    /// <summary>Web hosts with many tenants, whose hints go through Redis.</summary>
    Tenants,

    /// <summary>Functions workers, each behind a test host that fires its timers. Their hints are direct.</summary>
    Functions,

    /// <summary>Like <see cref="Functions"/>, with alarms in Azurite and no timers.</summary>
    Alarms,

    /// <summary>Like <see cref="Tenants"/>, with more busy databases than a process has connections.</summary>
    Crowded,

    /// <summary>Web hosts with many tenants in one database, which drain them in their own processes.</summary>
    Shared,

    /// <summary>Like <see cref="Tenants"/>, but it begins on release 1 of Delphi and is upgraded process by process.</summary>
    Upgrade,
}

/// <summary>One fault run. The seed fixes its orders and its faults, but not how processes interleave.</summary>
internal sealed record Plan(FleetKind Fleet, int Seed, int Runs, int Faults)
{
    public int Workers { get; init; } = 3;

    public Defect? Defect { get; init; }

    /// <summary>After this, no more orders are placed and no more faults begin.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The kinds of fault. Each comes once before any comes again.</summary>
    public Fault[] Kinds { get => field ?? Array.FindAll(Enum.GetValues<Fault>(), Suits); init; }

    public bool HasTenants => Fleet != FleetKind.Library;

    public bool IsFunctionsApp => Fleet is FleetKind.Functions or FleetKind.Alarms;

    public bool BeginsOnRelease1 => Fleet == FleetKind.Upgrade || StaysOnRelease1;

    public bool StaysOnRelease1 => Defect == FaultRuns.Faults.Defect.Release1;

    /// <summary>The triggers of these two defects could leave an operator waiting for a run that never ends.</summary>
    public bool HasOperators => Defect is not (FaultRuns.Faults.Defect.Fencing or FaultRuns.Faults.Defect.Mark);

    /// <summary>Each worker's budget of connections.</summary>
    public int Connections => Fleet == FleetKind.Crowded ? 5 : 10;

    public override string ToString() => $"{Fleet}-{Seed}{(Defect is null ? "" : $"-{Defect}")}";

    private bool Suits(Fault fault) => fault switch
    {
        Fault.HintsDropped => HasTenants && Fleet != FleetKind.Shared,
        Fault.StorageAway => Fleet == FleetKind.Alarms,

        // Release 1 is known to fail under these.
        Fault.LoginsRefused or Fault.StandbyAway or Fault.FailoverToLaggingStandby => Fleet != FleetKind.Upgrade,

        // The schedule adds one for each process that needs it.
        Fault.DelphiUpgraded => false,
        _ => true,
    };
}
