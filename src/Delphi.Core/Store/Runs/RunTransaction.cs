using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Waiting;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Npgsql;

namespace Delphi.Store.Runs;

/// <summary>The transitions of any number of one tenant's runs, which commit together.</summary>
internal sealed class RunTransaction(TenantStore store, DatabaseTransaction outer)
{
    private readonly List<LockedRun> _runs = [];
    private readonly List<Statement> _writes = [];
    private TransitionContext? _context;

    public TenantStore Store => store;

    public DatabaseTransaction Outer => outer;

    /// <inheritdoc cref="DatabaseTransaction.Stamp"/>
    public long Stamp => outer.Stamp;

    public string Tenant => store.Tenant;

    public NpgsqlConnection Connection => outer.Connection;

    public TransitionContext Context => _context ??= new(outer.Now, store.Settings.Lease, store.Settings.Limits, Random.Shared)
    {
        // A caller may keep its transaction open, so that one locks no limit.
        ParksLeft = outer.IsJoined || outer.HasOldSnapshot ? 0 : TransitionContext.MostParks,
        HasOldSnapshot = outer.HasOldSnapshot,
    };

    public DateTime Now => outer.Now;

    public IReadOnlyList<LockedRun> Runs => _runs;

    /// <summary>The runs that were not as it assumed. They are left as they were, and are not among <see cref="Runs"/>.</summary>
    public List<Guid> Refused { get; } = [];

    /// <summary>The tenant's epoch, if that is known.</summary>
    public long? Epoch { get; set; }

    /// <summary>Whether it leaves something that a worker should know of.</summary>
    public bool MakesWork { get; set; }

    /// <summary>Set by a worker, which looks after the work that its own transactions make.</summary>
    public bool IsByWorker { get; set; }

    /// <summary>Set when all the work that it makes has been claimed for a worker in this process.</summary>
    public bool IsAllClaimed { get; set; }

    /// <summary>Whether the runs that it starts are written by COPY.</summary>
    public bool CopiesNewRuns { get; set; }

    /// <summary>For a transaction that may write no history and must not be repeated: a query that has a row if it committed.</summary>
    public (string Sql, object[] Values)? CommitCheck { get; set; }

    /// <summary>The definitions that must be saved along with its new runs.</summary>
    public Definition[] NewDefinitions { get; private set; } = [];

    public IReadOnlyList<Statement> OtherWrites => _writes;

    /// <inheritdoc cref="DatabaseTransaction.ReadAsync"/>
    public Task ReadAsync(params Statement[] statements) => outer.ReadAsync(statements);

    /// <summary>Reads one of a run's stored values; null if there is none.</summary>
    public async Task<string?> ReadPayloadAsync(LockedRun run, PayloadKey key)
    {
        string? value = null;
        await ReadAsync(PayloadReader.Read([(run.Id, key)], stored => value = stored));
        return value;
    }

    /// <summary>Waits for a run's lock, and brings its timers up to date.</summary>
    public async Task<LockedRun> LockAsync(Guid id) => await TryLockAsync(id) ?? throw DelphiNotFoundException.Run(id);

    /// <summary>The same, but null if there is no such run.</summary>
    public async Task<LockedRun?> TryLockAsync(Guid id)
    {
        RunRow? found = null;
        const string Sql = $"SELECT {RunRow.Columns} FROM delphi.runs r WHERE id = $1 AND tenant = $2 FOR UPDATE";
        await ReadAsync(Statement.Query(Sql, [id, Tenant], row => found = RunRow.Read(row)));
        return found is null ? null : await LoadLockedAsync(found);
    }

    /// <summary>Loads a run whose row has been locked, and brings its timers up to date.</summary>
    public async ValueTask<LockedRun> LoadLockedAsync(RunRow row)
    {
        var definition = await store.Definitions.GetAsync(row.Definition, Connection);
        var state = RunState.Parse(row.State);
        if (LongInboxes.IsLong(state))
        {
            await ReadAsync([.. LongInboxes.Refills(definition, state).Select(refill => InboxTable.Refill(row.Id, state, refill))]);
        }

        return Add(new(row.Id, Tenant, new(definition, state, Context), row.CreatedAt, row.Trace) { Input = row.Input, StoredState = row.State });
    }

    /// <summary>The same for a run as an earlier transaction left it. What is decided must add to its history, and touch no other run.</summary>
    public LockedRun Assume(LockedRun earlier) =>
        Add(new(earlier.Id, Tenant, new(earlier.Definition, earlier.State.Copy(), Context), earlier.CreatedAt, earlier.Trace)
        {
            Input = earlier.Input,
            StoredState = earlier.NewState,
            IsAssumed = true,
        });

    /// <summary>Locks what has been drawn on the runs' budgets, which claims and reports need. No run may be waited for after this.</summary>
    public Task LockBudgetsAsync()
    {
        Guid[] budgets = [.. _runs.SelectMany(run => run.State.Budgets ?? [], (_, grant) => grant.Run).Distinct()];
        return budgets.Length == 0 ? Task.CompletedTask : ReadAsync(SpendingTable.Lock(Tenant, budgets, Context.Spent));
    }

    /// <summary>Leaves a run as it was.</summary>
    public void Abandon(Guid id) => _runs.RemoveAll(run => run.Id == id);

    public LockedRun Start(NewRun run) => Create(run, new RunEvent.Started(run.Delay, run.FirstCalls));

    public LockedRun Create(NewRun created, RunEvent beginning)
    {
        var run = new LockedRun(created.Id, Tenant, new(created.Definition, created.BlankState(), Context), Now, created.Trace)
        {
            Input = created.Input,
            New = created
        };
        run.Apply(beginning).ThrowIfRefused();
        _runs.Add(run);
        return run;
    }

    /// <summary>Adds a statement to go after the runs' own changes, in the same round trip as the commit.</summary>
    public void Write(Statement statement) => _writes.Add(statement);

    /// <summary>Ends the deciding: starts the runs' children, and hands over what has changed.</summary>
    public void AddTo(RunWrites writes)
    {
        foreach (var child in _runs.SelectMany(run => run.Transition.Children).ToList())
        {
            Start(child);
        }

        foreach (var run in _runs.Where(run => run.Transition.HasChanged))
        {
            var isCopied = CopiesNewRuns && run.New is not null;
            MakesWork |= (isCopied ? writes.AddCopied(run) : writes.Add(run)) || isCopied || NeedsReporting(run);
        }

        var used = _runs.Where(run => run.New is not null).Select(run => run.Definition).Distinct();
        NewDefinitions = [.. used.Where(definition => !store.Definitions.IsSaved(definition)).OrderBy(definition => definition.Id)];
    }

    public Statement? SaveSpending() => _context?.Spent is { Count: > 0 } spent ? SpendingTable.Save(spent) : null;

    public void NoteRefused(IReadOnlyCollection<Guid> runs)
    {
        if (runs.Count > 0)
        {
            Refused.AddRange(_runs.Where(run => run.IsAssumed).Select(run => run.Id).Intersect(runs));
        }
    }

    /// <summary>Called once the commit is known to have gone through.</summary>
    public void NoteCommitted()
    {
        Refused.ForEach(Abandon);
        Array.ForEach(NewDefinitions, store.Definitions.NoteSaved);
    }

    // Only a drain tells operators how many of a tenant's runs have failed or wait for a person.
    private bool NeedsReporting(LockedRun run) =>
        !IsByWorker && store.Settings.Marker is not null && run.Transition.StatusBefore != run.State.Status
        && (run.Transition.StatusBefore, run.State.Status) is (RunStatus.WaitingHuman, _) or (_, RunStatus.WaitingHuman or RunStatus.Failed);

    private LockedRun Add(LockedRun run)
    {
        run.Apply(new RunEvent.TimePassed());
        _runs.Add(run);
        return run;
    }
}
