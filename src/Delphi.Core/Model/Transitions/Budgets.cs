using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Model.Transitions;

/// <summary>Counts steps and attempts before they begin, and tokens and cost as they are reported.</summary>
internal static class Budgets
{
    /// <summary>False if there is no room for the attempt, in which case the run has been failed.</summary>
    public static bool TryBegin(Transition run, Work work)
    {
        if (run.State.Budgets is null || !Counts(run, work))
        {
            return true;
        }

        var charge = ChargeFor(run, work, attempt: work.Attempt + 1);
        if (Excess(run, charge) is { } excess)
        {
            Exceed(run, excess);
            return false;
        }

        Draw(run, charge);
        return true;
    }

    /// <summary>Undoes <see cref="TryBegin"/> for an attempt that does not count.</summary>
    public static void Refund(Transition run, Work work)
    {
        if (run.State.Budgets is not null && Counts(run, work) && ChargeFor(run, work, work.Attempt) is var charge)
        {
            Draw(run, new() { Steps = -charge.Steps, TaskExecutions = -charge.TaskExecutions });
        }
    }

    public static void Report(Transition run, Work work, Usage usage)
    {
        if (usage != default)
        {
            run.Record("usage_reported", work, FormattableString.Invariant($"{usage.Tokens} tokens, cost {usage.Cost}."));
            Draw(run, usage);
        }
    }

    /// <summary>Fails a run that is over a budget. False if it is not over one.</summary>
    public static bool Enforce(Transition run)
    {
        if (run.State.Budgets is null || Excess(run, default) is not { } excess)
        {
            return false;
        }

        Exceed(run, excess);
        return true;
    }

    // Rollbacks, callbacks and a method's clean-up must run whatever has been spent.
    private static bool Counts(Transition run, Work work) =>
        work is { Kind: WorkKind.Run or WorkKind.Item or WorkKind.Call, IsCleanup: false, FindsKeys: false }
        && run.NodeOf(work).Kind is NodeKind.Step or NodeKind.FanOut or NodeKind.SignalHandler;

    private static Usage ChargeFor(Transition run, Work work, int attempt) => new()
    {
        Steps = work.Kind is WorkKind.Run or WorkKind.Call && attempt == 1 ? 1 : 0,
        TaskExecutions = work.RunsStepOf(run.NodeOf(work)) ? 1 : 0,
    };

    private static void Draw(Transition run, Usage usage)
    {
        run.State.Used = run.State.Used.Plus(usage);
        run.State.Budgets?.ForEach(grant => run.Context.Spent[grant.Run] = run.Context.Spent[grant.Run].Plus(usage));
    }

    private static string? Excess(Transition run, Usage more) => run.State.Budgets!
        .Select(grant => grant.Limits.ExceededBy(run.Context.Spent[grant.Run].Plus(more)) is { } excess
            ? $"The budget of run {grant.Run} is exceeded: {excess}"
            : null)
        .FirstOrDefault(excess => excess is not null);

    private static void Exceed(Transition run, string excess)
    {
        if (run.State.Ending is null)
        {
            run.Record("budget_exceeded", excess);
            Ending.Fail(run, excess, interrupt: false);
        }
    }
}
