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
    public const string Terminations = "methods: runs terminated";
    public const string InputAttributes = "attributes: from an input";
    public const string StepAttributes = "attributes: from a step";
    public const string MethodAttributes = "attributes: from a method";
    public const string SearchBlocks = "search: blocks indexed during the faults";
    public const string FoundByKey = "search: runs found by part of their key";
    public const string FoundByAttribute = "search: runs found by an attribute";
    public const string GroupedFailures = "failed runs: in error groups";
    public const string FleetFailures = "failed runs: of tenants that the fleet list has right";
    public const string LinksFollowed = "streams: followed by a link, with a reconnection";
    public const string DuplicateWebhooks = "webhooks: duplicates";
    public const string Stamps = "writes and calls stamped by the interceptor";
    public const string FoldersRestored = "claims: values restored";
    public const string StepsTried = "claims: steps' failures caught";
    public const string ChildrenTried = "claims: children's failures caught";
    public const string FailedRollbacks = "claims: failed rollbacks reported";
    public const string ComputedTimeouts = "claims: computed timeouts";
    public const string GraphRequestsRepeated = "claims: requests answered, and repeated";
    public const string RemoteMethodEffects = "disputes: effects by the remote worker";
    public const string Verdicts = "disputes: verdicts given by a person";
    public const string SkillsApproved = "disputes: agents' calls approved";
    public const string SkillsRefused = "disputes: agents' calls refused";
    public const string PatchesTaken = "disputes: patched-in steps run";
    public const string PatchesPassed = "disputes: ended the old way by patched code";

    private static readonly string[] Always =
    [
        Effects, RemoteEffects, Rollbacks, LostRepliesRetried, CancelledRunsRetried, RefundsRetried, ChildrenRetried, ChildrenKept, ForksThatPaid,
        "events: PROCESSED", "events: STALE", DuplicateEvents, FanOutItems, StreamItems, StreamsFollowed, BudgetsReached, BudgetsExceeded,
        ConnectionSamples, "runs: escrow", "runs: interest", "runs: standing_order",
        MethodOrders, FailuresCaught, RacesWon, RacesTimedOut, KeyedItems, RequestsRepeated, CleanUps, LimitedAttempts, Skipped, Replaced,
        Terminations, InputAttributes, StepAttributes, MethodAttributes, SearchBlocks, FoundByKey, FoundByAttribute, GroupedFailures, LinksFollowed,
        "webhooks: PROCESSED", DuplicateWebhooks, Stamps, FoldersRestored, StepsTried, ChildrenTried, FailedRollbacks, ComputedTimeouts,
        GraphRequestsRepeated, RemoteMethodEffects, Verdicts, SkillsApproved, SkillsRefused,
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
        var ofFaults = plan.Kinds.SelectMany(fault => OfFault(fault, plan));
        var all = Always.Concat(ofFleet).Concat(ofFaults).Concat(plan.HasTenants ? [FleetFailures] : []);
        foreach (var figure in all.Distinct().Where(figure => report[figure] == 0))
        {
            report.Broken(Guarantee.EverythingWasTried, $"The run has none of: {figure}.");
        }
    }

    private static string[] OfFault(Fault fault, Plan plan) =>
    [
        $"faults: {fault}",
        .. fault switch
        {
            Fault.WorkerFrozen => [LeasesExpired],

            // In an upgrade, the only deploy may begin before there can be disputes.
            Fault.CodeUpgraded => plan.BeginsOnRelease1 ? [PatchesTaken] : [PatchesTaken, PatchesPassed],
            Fault.HintsDropped => [HintsDropped],
            Fault.StorageAway => [AlarmsNotSent],
            Fault.LoginsRefused => [LoginsRefused],
            Fault.StandbyAway or Fault.FailoverToLaggingStandby => [StandbyWaitsCancelled],
            _ => Array.Empty<string>(),
        },
    ];
}
