using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Waiting;
using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Npgsql;

namespace Delphi.Store.Runs;

/// <summary>Whether a commit waits for the write-ahead log to reach the disk. The safest comes first.</summary>
internal enum Flush
{
    Always,
    ServerDefault,
    Never,
}

/// <summary>
/// The transitions of any number of a tenant's runs, in two round trips: one locks and reads, the other writes and commits.
/// </summary>
internal sealed class RunTransaction(TenantStore store, NpgsqlConnection connection, Flush flush)
{
    private readonly List<LockedRun> _runs = [];
    private readonly List<Statement> _writes = [];
    private TransitionContext? _context;
    private long _epoch;
    private Definition[] _savedDefinitions = [];

    /// <summary>Marks what this transaction writes, and is the fencing token of what it claims. Never 0.</summary>
    public long Stamp { get; } = Random.Shared.NextInt64(1, long.MaxValue);

    public string Tenant => store.Tenant;

    public NpgsqlConnection Connection => connection;

    public Flush Flush => flush;

    public TransitionContext Context => _context ?? throw new InvalidOperationException("The transaction has not read the time yet.");

    public DateTime Now => Context.Now;

    public IReadOnlyList<LockedRun> Runs => _runs;

    /// <summary>Whether it leaves something that a worker should know of.</summary>
    public bool MakesWork { get; set; }

    /// <summary>Set by a worker, which looks after the work that its own transactions make.</summary>
    public bool IsByWorker { get; set; }

    /// <summary>Whether the runs that it starts are written by COPY.</summary>
    public bool CopiesNewRuns { get; set; }

    /// <summary>For a transaction that may write no history and must not be repeated: a query that has a row if it committed.</summary>
    public (string Sql, object[] Values)? CommitCheck { get; set; }

    /// <summary>From here on, a lost connection leaves the outcome unknown.</summary>
    public bool HasSentCommit { get; private set; }

    /// <summary>Runs statements. The first call also opens the transition, and reads the time after any locks are had.</summary>
    public async Task ReadAsync(params Statement[] statements)
    {
        if (_context is not null)
        {
            await (statements.Length == 0 ? Task.CompletedTask : Statement.RunAsync(connection, statements));
            return;
        }

        var settings = store.Settings;
        bool? flushes = flush == Flush.ServerDefault ? null : flush == Flush.Always;
        var idleMs = (int)StuckSessions.Limit(settings.Lease).TotalMilliseconds;
        await Statement.RunAsync(connection,
        [
            Statement.Query(
                "SELECT delphi.begin_transition($1, $2, $3, $4)", [Stamp, idleMs, flushes, store.IsMarked ? Tenant : null],
                row => _epoch = row.GetInt64(0)),
            .. statements,
            Statement.Query("SELECT delphi.now()", [], row => _context = new(row.GetDateTime(0), settings.Lease, settings.Limits, Random.Shared)),
        ]);
    }

    /// <summary>Opens the transition inside a transaction that somebody else will end, and gives that transaction's id.</summary>
    public async Task<string> JoinAsync()
    {
        // Their snapshot may be too old to show the present epoch, so the mark is never taken as made.
        _epoch = Stamp;
        var (id, settings) = ("", store.Settings);
        await Statement.RunAsync(connection,
        [
            Statement.Query(
                $"""
                SELECT pg_current_xact_id()::text, delphi.now(),
                  CASE WHEN $1 AND current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END,
                  CASE WHEN $2 THEN pg_advisory_xact_lock_shared({AdvisoryLocks.Epoch}, hashtext($3))::text END
                """,
                [flush == Flush.Always, store.IsMarked, Tenant],
                row => (id, _context) = (row.GetString(0), new(row.GetDateTime(1), settings.Lease, settings.Limits, Random.Shared))),
        ]);
        return id;
    }

    /// <summary>Waits for a run's lock, and brings its timers up to date.</summary>
    public async Task<LockedRun> LockAsync(Guid id) => await TryLockAsync(id) ?? throw DelphiNotFoundException.Run(id);

    /// <summary>The same, but null if there is no such run.</summary>
    public async Task<LockedRun?> TryLockAsync(Guid id)
    {
        RunRow? found = null;
        const string Sql = "SELECT id, definition, state, created_at, trace, NULL FROM delphi.runs WHERE id = $1 AND tenant = $2 FOR UPDATE";
        await ReadAsync(Statement.Query(Sql, [id, Tenant], row => found = RunRow.Read(row)));
        return found is null ? null : await LoadLockedAsync(found);
    }

    /// <summary>Loads a run whose row has been locked, and brings its timers up to date.</summary>
    public async ValueTask<LockedRun> LoadLockedAsync(RunRow row)
    {
        var definition = await store.Definitions.GetAsync(row.Definition, connection);
        var state = RunState.Parse(row.State);
        if (LongInboxes.IsLong(state))
        {
            await ReadAsync([.. LongInboxes.Refills(definition, state).Select(refill => InboxTable.Refill(row.Id, state, refill))]);
        }

        var run = new LockedRun(row.Id, new(definition, state, Context), row.CreatedAt, row.Trace) { Input = row.Input, StoredState = row.State };
        run.Apply(new RunEvent.TimePassed());
        _runs.Add(run);
        return run;
    }

    /// <summary>Locks what has been drawn on the runs' budgets, which claims and reports need. No run may be waited for after this.</summary>
    public Task LockBudgetsAsync()
    {
        Guid[] budgets = [.. _runs.SelectMany(run => run.State.Budgets ?? [], (_, grant) => grant.Run).Distinct()];
        return budgets.Length == 0 ? Task.CompletedTask : ReadAsync(SpendingTable.Lock(Tenant, budgets, Context.Spent));
    }

    /// <summary>Leaves a run as it was.</summary>
    public void Abandon(Guid id) => _runs.RemoveAll(run => run.Id == id);

    public LockedRun Start(NewRun run) => Create(run, new RunEvent.Started(run.Delay));

    public LockedRun Create(NewRun created, RunEvent beginning)
    {
        var run = new LockedRun(created.Id, new(created.Definition, created.BlankState(), Context), Now, created.Trace)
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

    public async Task CommitAsync(RetryDeadline deadline)
    {
        var statements = await PrepareAsync(deadline);
        HasSentCommit = true;
        await Statement.RunAsync(connection, [.. statements, Statement.Command("COMMIT")]);
    }

    /// <summary>Writes without committing.</summary>
    public async Task WriteAsync(RetryDeadline deadline) => await ReadAsync([.. await PrepareAsync(deadline)]);

    /// <summary>Called once the commit is known to have gone through.</summary>
    public void NoteCommitted() => Array.ForEach(_savedDefinitions, store.Definitions.NoteSaved);

    private async Task<List<Statement>> PrepareAsync(RetryDeadline deadline)
    {
        foreach (var child in _runs.SelectMany(run => run.Transition.Children).ToList())
        {
            Start(child);
        }

        var copied = _runs.FindAll(run => CopiesNewRuns && run.New is not null);
        var changes = new RunWrites(this, _runs.FindAll(run => run.Transition.HasChanged && !(CopiesNewRuns && run.New is not null)));
        MakesWork |= changes.MakesWork || copied.Count > 0;
        if (MakesWork)
        {
            await store.EnsureMarkedAsync(_epoch, deadline);
        }

        if (copied.Count > 0)
        {
            await RunCopy.WriteAsync(this, copied);
        }

        var used = _runs.Where(run => run.New is not null).Select(run => run.Definition).Distinct();
        _savedDefinitions = [.. used.Where(definition => !store.Definitions.IsSaved(definition)).OrderBy(definition => definition.Id)];
        Statement[] spending = _context?.Spent is { Count: > 0 } spent ? [SpendingTable.Save(spent)] : [];
        return [.. _savedDefinitions.Select(store.Definitions.Save), .. changes.Statements(), .. spending, .. _writes];
    }
}
