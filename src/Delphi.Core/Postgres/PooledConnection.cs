using Npgsql;

namespace Delphi;

/// <summary>A connection on loan from a <see cref="ServerPool"/>.</summary>
internal sealed class PooledConnection(ServerPool pool, Seat seat, Purpose purpose, NpgsqlConnection connection) : IDisposable
{
    private int _returned;

    public NpgsqlConnection Connection => connection;

    /// <summary>Set to false when the session may hold state, so that it is closed rather than lent again.</summary>
    public bool Reusable { get; set; } = true;

    /// <summary>The database's share that it also counts against, if any.</summary>
    public DatabaseShare? Share { get; set; }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _returned, 1) == 0)
        {
            pool.Return(seat, purpose, Reusable);
            Share?.Return(purpose);
        }
    }
}
