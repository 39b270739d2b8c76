using Delphi.FaultRuns.Faults;

namespace Delphi.FaultRuns.Checks;

/// <summary>The figures that must not be zero. A run that never came to one of these has shown nothing about it, and fails.</summary>
internal static class Coverage
{
    public const string Effects = "provider: effects";
    public const string RemoteEffects = "provider: effects by the remote worker";
    public const string Rollbacks = "rollbacks";
    public const string LeasesExpired = "attempts whose lease expired";
    public const string LostRepliesRetried = "operators: runs retried after a lost reply";
    public const string CancelledRunsRetried = "operators: runs retried after a cancellation";
    public const string RefundsRetried = "operators: runs retried after a refund";
    public const string ChildrenRetried = "operators: children retried with their parent";
    public const string ChildrenKept = "operators: completed children kept by a retry";
    public const string ForksThatPaid = "operators: forks that paid again";
    public const string FailingRunsCancelled = "operators: failing runs cancelled";
    public const string DuplicateEvents = "events: duplicates";
    public const string FanOutItems = "fan-out items";
    public const string StreamItems = "streams: items";
    public const string StreamsFollowed = "streams: followed to their end";
    public const string BudgetsReached = "budgets: reached exactly";
    public const string BudgetsExceeded = "budgets: exceeded";
    public const string HintsDropped = "hints dropped";
    public const string AlarmsSent = "alarms: sent";
    public const string AlarmsNotSent = "alarms: tries at sending that were cut off";
    public const string AlarmsAnswered = "alarms: answered";
    public const string RescuedByAlarms = "alarms: orders rescued from a lost hint and a dead worker in an idle fleet";
    public const string LoginsRefused = "logins refused";
    public const string StandbyWaitsCancelled = "commits whose wait for the standby was cancelled";
    public const string ConnectionSamples = "connections: times counted";
    public const string SharedTransactions = "transactions that served several tenants";
    public const string CrowdedSeconds = "connections: seconds with more busy databases than the budget";
    public const string OldBesideNew = "upgrade: ledger entries by release 1, beside today's";
    public const string NewBesideOld = "upgrade: ledger entries by today's, beside release 1";
    public const string OrdersOfBothReleases = "upgrade: orders that both releases worked on";
    public const string MethodsBesideOld = "upgrade: ledger entries by async methods, beside release 1";
    public const string OldDrainsOfMethod = "upgrade: drains by release 1 of a tenant that had only a method's work";
    public const string Release1Writes = "upgrade: runs and queue rows that release 1 was seen to change";
    public const string MethodOrders = "orders: async methods";
    public const string FailuresCaught = "methods: failures caught";
    public const string RacesWon = "methods: races won by the step";
    public const string RacesTimedOut = "methods: races won by the timeout";
    public const string KeyedItems = "methods: keyed items";
    public const string RequestsRepeated = "methods: requests answered, and repeated";
    public const string CleanUps = "methods: clean-ups";
    public const string LimitedAttempts = "limits: attempts under two limits";
    public const string Skipped = "limits: runs skipped";
    public const string Replaced = "limits: runs replaced";

    private static readonly string[] Always =
    [
        Effects, RemoteEffects, Rollbacks, LostRepliesRetried, CancelledRunsRetried, RefundsRetried, ChildrenRetried, ChildrenKept, ForksThatPaid,
        "events: PROCESSED", "events: STALE", DuplicateEvents, FanOutItems, StreamItems, StreamsFollowed, BudgetsReached, BudgetsExceeded,
        ConnectionSamples, "runs: escrow", "runs: interest", "runs: standing_order",
        MethodOrders, FailuresCaught, RacesWon, RacesTimedOut, KeyedItems, RequestsRepeated, CleanUps, LimitedAttempts, Skipped, Replaced,
        .. new[] { LostRepliesRetried, CancelledRunsRetried, RefundsRetried, ChildrenRetried, ChildrenKept, ForksThatPaid }.Select(OfMethods),
    ];

    /// <summary>Methods have figures of their own, so that neither kind of workflow stands in for the other.</summary>
    public static string OfMethods(string figure) => $"methods: {figure}";

    public static void Check(Plan plan, Report report)
    {
        string[] ofFleet = plan.Fleet switch
        {
            FleetKind.Upgrade =>
            [
                OldBesideNew, NewBesideOld, OrdersOfBothReleases, MethodsBesideOld, OldDrainsOfMethod, Release1Writes,
                $"faults: {Fault.DelphiUpgraded}",
            ],
            FleetKind.Alarms => [FailingRunsCancelled, AlarmsSent, AlarmsAnswered, RescuedByAlarms],
            FleetKind.Crowded => [FailingRunsCancelled, CrowdedSeconds],
            FleetKind.Shared => [FailingRunsCancelled, SharedTransactions],
            _ => [FailingRunsCancelled],
        };
        foreach (var figure in Always.Concat(ofFleet).Concat(plan.Kinds.SelectMany(OfFault)).Distinct().Where(figure => report[figure] == 0))
        {
            report.Broken(Guarantee.EverythingWasTried, $"The run has none of: {figure}.");
        }
    }

    private static string[] OfFault(Fault fault) =>
    [
        $"faults: {fault}",
        .. fault switch
        {
            Fault.WorkerFrozen => [LeasesExpired],
            Fault.HintsDropped => [HintsDropped],
            Fault.StorageAway => [AlarmsNotSent],
            Fault.LoginsRefused => [LoginsRefused],
            Fault.StandbyAway or Fault.FailoverToLaggingStandby => [StandbyWaitsCancelled],
            _ => Array.Empty<string>(),
        },
    ];
}
