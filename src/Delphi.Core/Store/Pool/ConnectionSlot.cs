using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>The right to have one connection to a server, which one database holds at a time.</summary>
/// <param name="source">The database.</param>
/// <param name="assignedAt">The timestamp at which it got the slot.</param>
internal sealed class ConnectionSlot(NpgsqlDataSource source, long assignedAt)
{
    public NpgsqlDataSource Source => source;

    /// <summary>Null until the first borrower has connected.</summary>
    public NpgsqlConnection? Connection { get; set; }

    /// <summary>Which of the database's <see cref="DataSources"/> opened it.</summary>
    public NpgsqlDataSource? OpenedBy { get; set; }

    /// <summary>Whether its database has said that it has nothing more to do.</summary>
    public bool IsSpare { get; set; }

    /// <summary>An earlier database's connection, which must be closed before another is opened.</summary>
    public NpgsqlConnection? Evicted { get; set; }

    /// <summary>The session that the server has for it, if any.</summary>
    public NpgsqlConnection? Session => Connection ?? Evicted;

    public long AssignedAt { get; } = assignedAt;

    /// <summary>When it was last lent or returned.</summary>
    public long UsedAt { get; set; } = assignedAt;
}
