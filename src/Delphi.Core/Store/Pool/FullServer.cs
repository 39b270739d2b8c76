using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>What is known of a server that takes no more connections, as when more processes are running than the budget allowed for.</summary>
internal sealed class FullServer(TimeProvider clock)
{
    // Longer than the time between two renewals, so that a database with a lease keeps its connection.
    private static readonly TimeSpan UnneededAfter = TimeSpan.FromSeconds(1.5);

    // Others may be waiting for a while yet, and cannot say so.
    private static readonly TimeSpan RememberedFor = TimeSpan.FromMinutes(1);

    private long _refusedAt = long.MinValue;

    public bool HasRefusedLately => Volatile.Read(ref _refusedAt) is var at and not long.MinValue && clock.GetElapsedTime(at) < RememberedFor;

    /// <summary>Asks whether the server, the role or the database has room for one more connection at most.</summary>
    public static Statement IsFull(Action onYes) => Statement.Query(
        """
        SELECT FROM pg_roles r, pg_database d, LATERAL (
          SELECT count(*) AS total, count(*) FILTER (WHERE usesysid = r.oid) AS of_role, count(*) FILTER (WHERE datid = d.oid) AS of_database
          FROM pg_stat_activity WHERE datid IS NOT NULL) a
        WHERE r.rolname = session_user AND d.datname = current_database()
          AND (r.rolconnlimit BETWEEN 0 AND a.of_role + 1 OR d.datconnlimit BETWEEN 0 AND a.of_database + 1
            OR a.total + 1 >= current_setting('max_connections')::integer - current_setting('superuser_reserved_connections')::integer
              - coalesce(current_setting('reserved_connections', true)::integer, 0))
        """,
        [],
        _ => onYes());

    /// <summary>False if the error is not such a refusal.</summary>
    public bool NoteIfRefusal(Exception error)
    {
        var isRefusal = error.GetBaseException() is PostgresException { SqlState: PostgresErrorCodes.TooManyConnections };
        if (isRefusal)
        {
            Volatile.Write(ref _refusedAt, clock.GetTimestamp());
        }

        return isRefusal;
    }

    public bool IsUnneeded(ConnectionSlot idle) => idle.IsSpare || clock.GetElapsedTime(idle.UsedAt) >= UnneededAfter;
}
