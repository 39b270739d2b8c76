using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Delphi.Store.Timing;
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
/// A Postgres transaction that carries one or more <see cref="RunTransaction"/>s. It takes two round trips: one locks and reads, the other
/// writes and commits. The first is saved where the time and the epochs can be assumed, and the second then checks them.
/// </summary>
internal sealed class DatabaseTransaction(NpgsqlConnection connection, Flush flush)
{
    // Tenants that share a transaction wait no longer than this for each other's locks, or for the wake index.
    private const int SharedLockTimeoutMs = 100;

    private static readonly TimeSpan SharedMarkTimeout = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxTimeError = TimeSpan.FromMilliseconds(100);

    private readonly List<RunTransaction> _parts = [];
    private DateTime? _now;

    /// <summary>Marks what this transaction writes, and is the fencing token of what it claims. Never 0.</summary>
    public long Stamp { get; } = Random.Shared.NextInt64(1, long.MaxValue);

    public NpgsqlConnection Connection => connection;

    public Flush Flush => flush;

    /// <summary>What to run before it is opened, in the same round trip.</summary>
    public Statement[] Prelude { get; init; } = [];

    /// <summary>Whether a wrong assumption is an error, which keeps it from committing at all.</summary>
    public bool FailsIfRefused { get; init; }

    public bool IsShared => _parts.Count > 1;

    public DateTime Now => _now ?? throw new InvalidOperationException("The transaction has not read the time yet.");

    /// <summary>If <see cref="Now"/> is an estimate, for how long after it the transaction can take effect.</summary>
    public TimeSpan? ValidFor { get; private set; }

    /// <summary>Whether a step has made its isolation stricter than READ COMMITTED.</summary>
    public bool HasOldSnapshot { get; set; }

    /// <summary>Whether somebody else will end it.</summary>
    public bool IsJoined { get; private set; }

    /// <summary>From here on, a lost connection leaves the outcome unknown.</summary>
    public bool HasSentCommit { get; private set; }

    private Database Database => _parts[0].Store.Database;

    private StoreSettings Settings => _parts[0].Store.Settings;

    private List<RunTransaction> Marked => Settings.Marker is null ? [] : _parts;

    public RunTransaction Add(TenantStore store)
    {
        _parts.Add(new(store, this));
        return _parts[^1];
    }

    /// <summary>Does without the first round trip, if the time can be estimated and each tenant has been marked in its last known epoch.</summary>
    public bool TryAssume()
    {
        foreach (var part in Marked)
        {
            if ((part.Epoch = part.Store.MarkedEpoch) is null)
            {
                return false;
            }
        }

        _now = Database.Time.Now;
        ValidFor = _now is null ? null : Durations.Min(MaxTimeError, Settings.Lease / 10);
        return _now is not null;
    }

    /// <summary>Runs statements. The first call also opens the transaction, and reads the time after any locks are had.</summary>
    public Task ReadAsync(IReadOnlyList<Statement> statements)
    {
        if (_now is not null)
        {
            return statements.Count == 0 ? Task.CompletedTask : Statement.RunAsync(connection, statements);
        }

        return Statement.RunAsync(connection,
        [
            .. Prelude,
            Statement.Query("SELECT delphi.open_transaction($1, $2, $3, $4, $5)", Opening(), row => NoteEpochs(row.GetFieldValue<long[]>(0))),
            .. statements,
            Statement.Query("SELECT delphi.now()", [], row => Database.Time.Note((_now = row.GetDateTime(0)).Value)),
        ]);
    }

    /// <summary>Opens it inside a transaction that somebody else will end, and gives that transaction's id.</summary>
    /// <remarks>Their snapshot may be too old to show the present epoch, so none is read, and the mark is never taken as made.</remarks>
    public async Task<string> JoinAsync()
    {
        var id = "";
        IsJoined = true;
        await Statement.RunAsync(connection,
        [
            Statement.Query(
                $"""
                SELECT pg_current_xact_id()::text, delphi.now(), pg_advisory_xact_lock_shared({AdvisoryLocks.JoinedStart}, 0),
                  CASE WHEN $1 AND current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END,
                  CASE WHEN $2 THEN pg_advisory_xact_lock_shared({AdvisoryLocks.Epoch}, hashtext($3))::text END
                """,
                [flush == Flush.Always, Marked.Count > 0, _parts.Single().Tenant],
                row => (id, _now) = (row.GetString(0), row.GetDateTime(1))),
        ]);
        return id;
    }

    /// <summary>False if what it assumed does not hold, in which case it has changed no run.</summary>
    public async Task<bool> TryCommitAsync(RetryDeadline deadline)
    {
        var (writes, isAccepted) = (await PrepareAsync(deadline), ValidFor is null);

        // A timer that was set by an estimate would end early, and limits and definitions would be written without the check.
        if (ValidFor is not null && (writes.SetsTimer || writes.ChangesLimits || _parts.Exists(part => part.NewDefinitions.Length > 0)))
        {
            return false;
        }

        var statements = StatementsFor(writes, () => isAccepted = true);
        HasSentCommit = true;
        await Statement.RunAsync(connection, [.. ValidFor is null ? [] : Prelude, .. statements, Statement.Command("COMMIT")]);
        if (!isAccepted)
        {
            Database.Time.NoteRefusal();
        }

        return isAccepted;
    }

    /// <summary>Writes without committing.</summary>
    public async Task WriteAsync(RetryDeadline deadline) => await ReadAsync(StatementsFor(await PrepareAsync(deadline), () => { }));

    private object?[] Opening() =>
    [
        Stamp,
        (int)StuckSessions.Limit(Settings.Lease).TotalMilliseconds,
        flush == Flush.ServerDefault ? null : flush == Flush.Always,
        IsShared ? SharedLockTimeoutMs : 0,
        Marked.Select(part => part.Tenant).ToArray(),
    ];

    private void NoteEpochs(long[] epochs)
    {
        foreach (var (part, epoch) in Marked.Zip(epochs))
        {
            part.Epoch = epoch;
            if (part.Store.MarkedEpoch != epoch)
            {
                part.Store.MarkedEpoch = null;
            }
        }
    }

    private async Task<RunWrites> PrepareAsync(RetryDeadline deadline)
    {
        var writes = new RunWrites(this);
        _parts.ForEach(part => part.AddTo(writes));
        var unmarked = Marked.FindAll(part => part.MakesWork && (part.Epoch is null || part.Epoch != part.Store.MarkedEpoch));
        if (ValidFor is null && unmarked.Count > 0)
        {
            var marking = Settings.Marker!.MarkAsync([.. unmarked.Select(part => part.Tenant).Distinct()], deadline);
            await (IsShared ? marking.WaitAsync(SharedMarkTimeout, Database.Clock) : marking);
            unmarked.ForEach(part => part.Store.MarkedEpoch = part.Epoch ?? part.Store.MarkedEpoch);
        }

        foreach (var part in _parts.Where(part => part.CopiesNewRuns))
        {
            await RunCopy.WriteAsync(part);
        }

        return writes;
    }

    private List<Statement> StatementsFor(RunWrites writes, Action onAccepted)
    {
        var time = new SqlCall();
        var now = ValidFor is { } span
            ? time.Function("open_as_assumed", [.. Opening(), Marked.Select(part => part.Epoch!.Value).ToArray(), Now, Now + span])
            : $"CAST({time.Parameter(_now)} AS timestamptz)";
        Statement[] spending = [.. _parts.Select(part => part.SaveSpending()).OfType<Statement>()];
        return TenantQuery.Merge(
        [
            .. _parts.SelectMany(part => part.NewDefinitions.Select(part.Store.Definitions.Save)),
            .. writes.Statements(time, now, OnWritten),
            .. spending,
            .. _parts.SelectMany(part => part.OtherWrites),
        ]);

        void OnWritten(DateTime at, Guid[] refused)
        {
            onAccepted();
            _parts.ForEach(part => part.NoteRefused(refused));
            if (ValidFor is not null)
            {
                Database.Time.NoteAccepted(at);
            }
        }
    }
}
