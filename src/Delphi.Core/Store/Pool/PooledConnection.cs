using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>A connection on loan from a <see cref="ConnectionPool"/>.</summary>
internal sealed class PooledConnection(ConnectionPool pool, ConnectionSlot slot, ConnectionPurpose purpose, NpgsqlConnection connection) : IDisposable
{
    private int _returned;

    public NpgsqlConnection Connection => connection;

    /// <summary>Set to false when the session may hold state, so that it is closed rather than lent again.</summary>
    public bool Reusable { get; set; } = true;

    /// <summary>The database's quota that it also counts against, if any.</summary>
    public DatabaseQuota? Quota { get; set; }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _returned, 1) == 0)
        {
            pool.Return(slot, purpose, Reusable);
            Quota?.Return(purpose);
        }
    }
}
