using Delphi.Authoring.Methods;
using Delphi.Authoring.Workflows;
using Delphi.Model.Journals;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.Workflows;
using Microsoft.Extensions.Logging.Abstractions;

namespace Delphi.UnitTests.Authoring.Methods;

/// <summary>A run of a <see cref="RandomMethod"/> as a database would hold it, and its method as a process would.</summary>
internal sealed class StoredMethodRun
{
    private static readonly PayloadSerializer Serializer = new(PayloadSerializer.CreateDefaults(), new());

    private readonly MethodCode _code;
    private readonly int _seed;
    private readonly bool _keepsMethod;
    private MethodInstance? _kept;
    private int _loaded;

    public StoredMethodRun(int seed, bool keepsMethod, Action<string> effect)
    {
        var workflow = new RandomMethod((_, text) => effect(text), dependsOnTiming: true);
        var catalog = new WorkflowCatalog([workflow, new RandomMethod.Child()], Serializer);
        (_code, _seed, _keepsMethod) = (new(catalog.Get(workflow), catalog, Serializer, NullLogger.Instance), seed, keepsMethod);
        State = new NewRun(Id, _code.Workflow.Definition, $"{seed}").BlankState();
        Apply(new RunEvent.Started(TimeSpan.Zero));
    }

    public static Guid Id { get; } = new("0190a000-0000-7000-8000-000000000000");

    public DateTime Now { get; set; } = new(2030, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public RunState State { get; private set; }

    public Dictionary<PayloadKey, string> Payloads { get; } = [];

    public List<HistoryRecord> History { get; } = [];

    public int Trims { get; private set; }

    public Verdict Apply(RunEvent happened)
    {
        var run = new Transition(_code.Workflow.Definition, State.Copy(), new(Now, TimeSpan.FromSeconds(30), Serializer.Limits, new(0)));
        run.Apply(new RunEvent.TimePassed());
        var verdict = run.Apply(happened);
        State = RunState.Parse(run.State.ToJson());
        History.AddRange(run.History);
        run.Payloads.ToList().ForEach(payload => Payloads[payload.Key] = payload.Value);
        foreach (var trim in run.Trims ?? [])
        {
            Trims++;
            Array.ForEach(trim.Entries, number => Payloads.Remove(PayloadKey.Journal((int)number)));
            Array.ForEach(trim.Signals, number => Payloads.Remove(PayloadKey.Signal((int)number)));
        }

        return verdict;
    }

    /// <summary>The method, as far as its stored turns.</summary>
    public MethodInstance Method()
    {
        var stored = State.Method!;
        var later = _kept is null ? null : Entries(_loaded + 1);
        if (later?.Count == stored.Length - _loaded && later.TrueForAll(Journal.CanFollow)
            && !(State.Phase == RunPhase.RollingBack && _kept!.Position > stored.Seen))
        {
            later.ForEach(_kept!.Journal.Add);
        }
        else
        {
            _kept = Replay();
        }

        var method = _kept!;
        (_kept, _loaded) = (_keepsMethod ? method : null, stored.Length);
        method.NoteSeen(stored.Seen);
        method.Advance(stored.Seen);
        return method;
    }

    public MethodInstance Replay()
    {
        var stored = State.Method!;
        var method = new MethodInstance(new(_code, "tenant", Id, $"{_seed}", false, stored.BeganAt!.Value, null), new(Entries(1)), stored.Seen);
        method.Advance(stored.Seen);
        return method;
    }

    /// <summary>Called when a turn is not stored, after which a process would trust no patch of the method's.</summary>
    public void NoteTurnLost() => _kept = _kept?.Outbox.HasPatch == true ? null : _kept;

    private List<JournalEntry> Entries(int first) =>
    [
        .. from number in Enumerable.Range(first, State.Method!.Length - first + 1)
           where Payloads.ContainsKey(PayloadKey.Journal(number))
           let entry = JournalEntry.Parse(number, Payloads[PayloadKey.Journal(number)])
           select entry.Signal > 0 ? entry with { Value = Payloads[PayloadKey.Signal(entry.Signal)] } : entry,
    ];
}
