using System.Collections.Concurrent;

namespace Delphi.FaultRuns;

/// <summary>What must hold after a fault run.</summary>
internal enum Guarantee
{
    AcceptedStartsEnd,
    ResultsAreRecordedOnce,
    WritesHappenOnce,
    BalancesAddUp,
    EffectsHappenOnce,
    RollbacksHappenOnce,
    FiringsHappenOnce,
    HistoriesAreLegal,
    WakeIndexIsNeverLate,
    WorkGoesOn,
    OperationsTakeEffect,
    EventsTakeEffectOnce,
    StreamsAreWhole,
    BudgetsAreExact,
    LabelledStepsRunRemotely,
    RefusedLoginsSpendNoAttempt,
    UnconfirmedCommitsAreNotAcknowledged,
    ConnectionsStayWithinBudget,
    RequestsAreAnsweredOnce,
    PublishedStateIsRight,
    CleanUpsHappenOnce,
    Release1LeavesMethodsAlone,
    LimitsHold,
    AttributesAreRight,
    RunsAreFound,
    ErrorGroupsAddUp,
    FleetListIsRight,
    AttemptsAreIntercepted,
    QuestionsAreAnsweredOnce,
    PatchesHold,

    /// <summary>The run's own guarantee: all that it is meant to try happened at least once.</summary>
    EverythingWasTried,
}

internal sealed record Violation(Guarantee Guarantee, string Detail);

/// <summary>What a fault run did, and what it found.</summary>
internal sealed class Report(Plan plan)
{
    private readonly ConcurrentDictionary<string, long> _figures = new();
    private readonly ConcurrentQueue<Violation> _violations = new();

    public IReadOnlyCollection<Violation> Violations => _violations;

    public long this[string figure] => _figures.GetValueOrDefault(figure);

    public void Count(string figure, long more = 1) => _figures.AddOrUpdate(figure, more, (_, sum) => sum + more);

    public void Broken(Guarantee guarantee, string detail) => _violations.Enqueue(new(guarantee, detail));

    public override string ToString() => string.Join('\n',
    [
        $"{plan}: {_violations.Count} violations",
        .. _figures.Where(figure => figure.Value != 0).OrderBy(figure => figure.Key, StringComparer.Ordinal)
            .Select(figure => $"{figure.Value,10:N0} {figure.Key}"),
        .. _violations.GroupBy(violation => violation.Guarantee, violation => $"    {violation.Detail}")
            .SelectMany(broken => broken.Take(5).Prepend($"  {broken.Key} is broken {broken.Count()} times:")),
    ]);
}
