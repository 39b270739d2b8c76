using Npgsql;

namespace Delphi.Store.Sql;

/// <summary>A commit is on the primary's disk, but the synchronous standby has not confirmed it, so a failover could lose it.</summary>
internal sealed class UnconfirmedCommitException(Exception? cause) : NpgsqlException("A synchronous standby has not confirmed the commit.", cause)
{
    public override bool IsTransient => true;
}

/// <summary>
/// Notices a commit that stopped waiting for its synchronous standby. When that wait is cancelled, as by a command's timeout,
/// Postgres reports success and only adds a warning.
/// </summary>
internal sealed class StandbyConfirmation : IDisposable
{
    // Locking a row writes to the log, which is what makes a commit wait. The standby confirms the log in order.
    private const string LockRow = """
        SELECT CASE WHEN current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END
        FROM delphi.migrations WHERE current_setting('synchronous_standby_names') <> '' LIMIT 1 FOR KEY SHARE
        """;

    private readonly NpgsqlConnection _connection;

    public StandbyConfirmation(NpgsqlConnection connection)
    {
        _connection = connection;
        connection.Notice += OnNotice;
    }

    /// <summary>Makes its transaction's commit wait until a synchronous standby, if there is one, has all that was committed before.</summary>
    public static Statement Await { get; } = Statement.Call(LockRow);

    public bool IsUnconfirmed { get; private set; }

    public void Dispose() => _connection.Notice -= OnNotice;

    // The text follows the server's language, and the routine's name does not.
    private void OnNotice(object sender, NpgsqlNoticeEventArgs args) => IsUnconfirmed |= args.Notice.Routine == "SyncRepWaitForLSN";
}
