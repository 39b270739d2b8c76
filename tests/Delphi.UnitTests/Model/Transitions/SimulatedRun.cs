using System.Text.Json.Nodes;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Stands in for the store: one run's row, queue rows and permit, changed only by what its transitions hand over.</summary>
internal sealed class SimulatedRun
{
    private readonly Dictionary<int, QueueRow> _queue = [];
    private readonly TransitionContext _context;
    private readonly TransitionContext _twinContext;

    // The twin takes each event in a transition of its own and never passes through JSON. It must make the very same changes.
    private readonly RunState _twin;
    private readonly List<string> _log;
    private string _row;
    private Transition? _open;

    public SimulatedRun(NewRun run, LimitOptions limits, int seed, List<string> log, IReadOnlyDictionary<int, ReplayState>? kept = null)
    {
        _context = new(default, TimeSpan.FromSeconds(30), limits, new(seed));
        _twinContext = _context with { Random = new(seed), Spent = [] };
        (New, _twin, _row, _log) = (run, run.BlankState(), run.BlankState().ToJson(), log);
        _twin.Budgets?.ForEach(grant => _context.Spent[grant.Run] = _twinContext.Spent[grant.Run] = default);
        Rules = new(run.Definition, kept);
    }

    public NewRun New { get; }

    public RunRules Rules { get; }

    public PermitPlace Permit { get; set; }

    public Transition Open => _open ?? throw new InvalidOperationException("No transition is open.");

    public IReadOnlyDictionary<int, QueueRow> Queue => _queue;

    public void Begin(DateTime now)
    {
        _open = new(New.Definition, RunState.Parse(_row), _context with { Now = now });
        Rule.Holds(IsQueue(_open.RowsBefore), "the stored state gives the rows that the queue holds");
    }

    /// <summary>Draws on the inherited budget, as another child of the run's parent would.</summary>
    public void SpendElsewhere(Usage usage)
    {
        if (New.Inherited is [var grant])
        {
            _context.Spent[grant.Run] = _twinContext.Spent[grant.Run] = _context.Spent[grant.Run].Plus(usage);
            Rules.Budgets.SpentElsewhere = Rules.Budgets.SpentElsewhere.Plus(usage);
        }
    }

    public Verdict Apply(RunEvent happened)
    {
        var run = Open;
        var (before, workBefore, hadChanged, permit) = (run.State.ToJson(), run.State.Work.ToList(), run.HasChanged, run.PermitChange);
        _log.Add($"{run.Now:HH:mm:ss} {happened}");
        var verdict = run.Apply(happened);
        _log.AddRange(run.History.Select(entry => $"    {entry.Type} {entry.Step} {entry.Item} {entry.Detail}"));

        var after = run.State.ToJson();
        var twin = new Transition(New.Definition, _twin, _twinContext with { Now = run.Now });

        // A claim looks at the stored row that it takes over, which the twin has to be told of.
        twin.RowsBefore.Clear();
        run.RowsBefore.ToList().ForEach(row => twin.RowsBefore.Add(row.Key, row.Value));
        Rule.Holds(
            twin.Apply(happened) == verdict && IsSame(twin.State.ToJson(), after) && twin.History.SequenceEqual(run.History)
                && twin.Payloads.SequenceEqual(run.Payloads) && twin.Children.SequenceEqual(run.Children),
            "the same events give the same changes");

        if (verdict.IsAccepted)
        {
            Rule.Holds(run.HasChanged, "an accepted event is stored");
            Rules.Accept(run, happened, workBefore);
        }
        else
        {
            _log.Add($"    refused: {verdict.Refusal}");
            Rule.Holds(
                after == before && run.History.Count + run.Payloads.Count + run.Children.Count == 0
                    && (hadChanged, permit) == (run.HasChanged, run.PermitChange),
                "a refused event changes nothing");
        }

        // Taken out, so that each event's changes can be told from the next one's.
        run.History.Clear();
        run.Payloads.Clear();
        run.Children.Clear();
        return verdict;
    }

    public void Commit()
    {
        var (run, rows) = (Open, Open.Rows());
        if (run.HasChanged)
        {
            _row = run.State.ToJson();
            foreach (var (work, row) in rows.Except(run.RowsBefore))
            {
                Rule.Holds(row.DueAt >= run.Now || _queue.ContainsKey(work), "a row joins the queue no earlier than now, where workers are looking");
                _queue[work] = row;
            }

            foreach (var work in run.RowsBefore.Keys.Except(rows.Keys))
            {
                _queue.Remove(work);
            }

            Permit = run.PermitChange switch { PermitChange.Request => PermitPlace.Waiting, PermitChange.Release => PermitPlace.None, _ => Permit };
        }

        Rule.Holds(IsQueue(rows), "the queue holds what the differences produce");
        Rule.Holds(
            New.Permit is null ? Permit == PermitPlace.None : run.State.Phase switch
            {
                RunPhase.Active => Permit == PermitPlace.Held,
                RunPhase.Ended => Permit == PermitPlace.None,
                _ => true,
            },
            "a run holds its permit while it is active, and releases it when it ends");
    }

    // A dictionary's order depends on what was once removed from it, and means nothing.
    private static bool IsSame(string first, string second) => first == second || JsonNode.DeepEquals(JsonNode.Parse(first), JsonNode.Parse(second));

    private bool IsQueue(Dictionary<int, QueueRow> rows) => rows.Count == _queue.Count && !rows.Except(_queue).Any();
}

internal enum PermitPlace
{
    None,
    Waiting,
    Held,
}
