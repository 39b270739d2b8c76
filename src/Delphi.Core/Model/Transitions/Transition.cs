using System.Collections.ObjectModel;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

internal enum PermitChange
{
    Request,
    Release,
}

/// <summary>One run's state, and the changes that events have made to it, which are stored together or not at all.</summary>
internal sealed class Transition
{
    public Transition(Definition definition, RunState state, TransitionContext context)
    {
        (Definition, State, Context) = (definition, state, context);
        (RowsBefore, PlacesBefore, StatusBefore) = (Rows(), Place.AllOf(state), state.Status);
    }

    public Definition Definition { get; }

    public RunState State { get; }

    public TransitionContext Context { get; }

    public DateTime Now => Context.Now;

    public List<HistoryRecord> History { get; } = [];

    public Dictionary<PayloadKey, string> Payloads { get; } = [];

    /// <summary>The attributes that are set, or with null removed, by name.</summary>
    public Dictionary<string, string?>? Attributes { get; set; }

    public List<NewRun> Children { get; } = [];

    public PermitChange? PermitChange { get; set; }

    /// <summary>Limits whose lines are to be settled, though no place of this run in them has changed.</summary>
    public List<FlowLimit>? Freed { get; set; }

    public List<JournalTrim>? Trims { get; set; }

    public bool HasChanged { get; set; }

    /// <summary>The queue's rows for this run before any event, by work id.</summary>
    public Dictionary<int, QueueRow> RowsBefore { get; }

    /// <summary>The same for its places under limits.</summary>
    public Dictionary<Place, Ticket?>? PlacesBefore { get; }

    public RunStatus StatusBefore { get; }

    /// <summary>The rows that the queue must hold now, by work id.</summary>
    public Dictionary<int, QueueRow> Rows()
    {
        Dictionary<int, QueueRow> rows = [];
        foreach (var work in State.Work)
        {
            if (QueueRow.Of(work, Definition, State) is { } row)
            {
                rows.Add(work.Id, row);
            }
        }

        return rows;
    }

    public NodeSpec NodeOf(Work work) => work.SpecIn(Definition);

    public Work? Find(int id)
    {
        foreach (var work in State.Work)
        {
            if (work.Id == id)
            {
                return work;
            }
        }

        return null;
    }

    /// <summary>Adds work that a worker may claim at once.</summary>
    public Work Enqueue(WorkKind kind, int node, int item = 0) => Add(kind, node, Now, item);

    public Work Add(WorkKind kind, int node, DateTime? dueAt, int item = 0, Call? call = null)
    {
        var work = new Work { Id = LowestFreeId(), Kind = kind, Node = node, Item = item, DueAt = dueAt, Call = call };
        work.IsCleanup = work.IsOfMethod && State.Method!.Stage == MethodStage.CleaningUp;
        State.Work.Add(work);
        Places.Require(this, work);
        return work;
    }

    public void Remove(Work work) => State.Work.Remove(work);

    /// <summary>Stores published state, attributes and replies. Whoever waits for a reply follows the history, so it says so.</summary>
    public void Store(IReadOnlyDictionary<PayloadKey, string>? values)
    {
        foreach (var (key, value) in values ?? ReadOnlyDictionary<PayloadKey, string>.Empty)
        {
            if (key.Kind == PayloadKind.Attribute)
            {
                var attribute = RunAttribute.Parse(value);
                (Attributes ??= [])[attribute.Name] = attribute.Value;
                continue;
            }

            Payloads[key] = value;
            if (key.Kind == PayloadKind.Reply)
            {
                var reply = StoredReply.Parse(value);
                Record(reply.IsRefusal ? "request_refused" : "request_replied", reply.IsRefusal ? reply.Text : null);
            }
        }
    }

    public void Record(string type, string? detail = null, string? actor = null) => Append(new(type, Detail: detail, Actor: actor));

    public void Record(string type, int node, string? detail = null, string? actor = null) =>
        Append(new(type, Definition.Nodes[node].Name, Detail: detail, Actor: actor));

    public void Record(string type, Work attempt, string? detail = null, string? actor = null) =>
        Append(new(
            type, attempt.NameIn(Definition), attempt.IsItemIn(Definition) ? attempt.Item : null,
            attempt.IsAttempted ? attempt.Attempt : null, detail, actor));

    public void RecordOfCall(string type, string key, string? detail, string? actor) => Append(new(type, key, Detail: detail, Actor: actor));

    private void Append(HistoryRecord record)
    {
        History.Add(record);
        State.Sequence++;
    }

    // Reusing ids lets a step's successor take over its queue row with one update.
    private int LowestFreeId()
    {
        var count = State.Work.Count;
        var used = count < 2048 ? stackalloc bool[count + 1] : new bool[count + 1];
        foreach (var work in State.Work)
        {
            used[Math.Min(work.Id, count)] |= work.Id <= count;
        }

        return used.IndexOf(false);
    }
}
