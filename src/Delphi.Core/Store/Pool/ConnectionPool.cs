using System.Data;
using System.Transactions;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>
/// This process's connections to one server, across its databases. Npgsql pools by database, so it could not close one
/// tenant's idle connection to make room for another's.
/// </summary>
/// <remarks>
/// This class opens and closes connections. The <see cref="SlotQueue"/> says who is served next, the <see cref="ConnectionQuota"/> whether
/// there is room for their purpose, the <see cref="SlotTable"/> which slot they get, and the <see cref="EvictionPolicy"/> whose it was.
/// </remarks>
internal sealed class ConnectionPool : IDisposable
{
    private static readonly TimeSpan PruneWhileFull = TimeSpan.FromMilliseconds(250);

    private readonly EvictionPolicy _eviction;
    private readonly FullServer _full;
    private readonly TimeSpan _idleTimeout;
    private readonly SlotQueue _slots;
    private readonly TimeProvider _clock;
    private readonly ITimer? _pruner;

    /// <param name="size">The most connections, busy and idle together.</param>
    /// <param name="idleTimeout">How long to keep an unused one; zero where the data source has a pool of its own.</param>
    /// <param name="clock">The clock.</param>
    /// <param name="eviction">In place of the usual policy.</param>
    public ConnectionPool(int size, TimeSpan idleTimeout, TimeProvider clock, EvictionPolicy? eviction = null)
    {
        var keepsIdle = idleTimeout > TimeSpan.Zero;
        (Size, _clock, _eviction) = (size, clock, eviction ?? new(size, clock));
        (_full, _idleTimeout) = (new(clock), idleTimeout);
        _slots = new(size, _eviction, keepsIdle, clock);
        _pruner = keepsIdle ? clock.CreateTimer(_ => Prune(), null, idleTimeout / 4, idleTimeout / 4) : null;
    }

    public int Size { get; }

    public (int Used, int Idle) Count() => _slots.Count();

    /// <inheritdoc cref="SlotQueue.MustEvictToConnect"/>
    public bool MustEvictToConnect(NpgsqlDataSource source) => _slots.MustEvictToConnect(source);

    /// <inheritdoc cref="SlotQueue.AdmitAsync"/>
    public Task AdmitAsync(NpgsqlDataSource source, CancellationToken cancellation) => _slots.AdmitAsync(source, cancellation);

    /// <inheritdoc cref="SlotQueue.MarkSpare"/>
    public void MarkSpare(NpgsqlDataSource source) => _slots.MarkSpare(source);

    /// <inheritdoc cref="EvictionPolicy.Platform"/>
    public void SetPlatform(NpgsqlDataSource source) => _eviction.Platform = source;

    public async ValueTask<PooledConnection> OpenAsync(DataSources sources, ConnectionPurpose purpose, TimeSpan wait, CancellationToken cancellation)
    {
        var slot = await _slots.TakeAsync(sources.Engine, purpose, wait, cancellation);
        try
        {
            var source = Prepare(slot, sources, purpose);
            return new(this, slot, purpose, slot.Connection ??= await ConnectAsync(source, cancellation));
        }
        catch (Exception error)
        {
            _slots.Free(slot, purpose);
            MakeRoomIfRefused(error, purpose);
            throw;
        }
    }

    /// <summary>Opens a connection without the thread pool.</summary>
    public PooledConnection Open(DataSources sources, ConnectionPurpose purpose)
    {
        var slot = _slots.Take(sources.Engine, purpose);
        try
        {
            var source = Prepare(slot, sources, purpose);
            return new(this, slot, purpose, slot.Connection ??= source.OpenConnection());
        }
        catch (Exception error)
        {
            _slots.Free(slot, purpose);
            MakeRoomIfRefused(error, purpose);
            throw;
        }
    }

    public void Return(ConnectionSlot slot, ConnectionPurpose purpose, bool reusable)
    {
        var isHealthy = slot.Connection is { FullState: ConnectionState.Open };
        if (reusable && isHealthy && _slots.TryReturn(slot, purpose))
        {
            return;
        }

        Close(slot.Connection);
        if (!isHealthy)
        {
            // Whatever broke this one has probably broken the database's others.
            CloseIdle(slot.Source);
        }

        _slots.Free(slot, purpose);
    }

    public void CloseIdle(NpgsqlDataSource source) => CloseIdle(slot => slot.Source == source);

    public void Dispose()
    {
        _slots.Dispose();
        _pruner?.Dispose();
        CloseIdle(_ => true);
    }

    /// <summary>Closes a connection that is of no use to the borrower, and gives the source for a new one.</summary>
    private static NpgsqlDataSource Prepare(ConnectionSlot slot, DataSources sources, ConnectionPurpose purpose)
    {
        Close(slot.Evicted);
        slot.Evicted = null;
        var source = sources.For(purpose);
        if (slot.Connection is null || (purpose == ConnectionPurpose.Step && slot.OpenedBy != source))
        {
            Close(slot.Connection);
            (slot.Connection, slot.OpenedBy) = (null, source);
        }

        return source;
    }

    private static void Close(NpgsqlConnection? connection)
    {
        try
        {
            connection?.Dispose();
        }
        catch (Exception error) when (error is NpgsqlException or InvalidOperationException or IOException)
        {
            // It was already broken, which leaves nothing to close.
        }
    }

    // The user's own data source would enlist the connection in a caller's TransactionScope.
    private async ValueTask<NpgsqlConnection> ConnectAsync(NpgsqlDataSource source, CancellationToken cancellation)
    {
        using var suppressed = Transaction.Current is null
            ? null
            : new TransactionScope(TransactionScopeOption.Suppress, TransactionScopeAsyncFlowOption.Enabled);
        var began = _clock.GetTimestamp();
        try
        {
            var connection = await source.OpenConnectionAsync(cancellation);
            _eviction.NoteConnect(_clock.GetElapsedTime(began));
            return connection;
        }
        catch (Exception error) when (error is not ObjectDisposedException && !cancellation.IsCancellationRequested)
        {
            PostgresErrors.NoteFailureToConnect(error);
            throw;
        }
    }

    // The budget is no longer ours to keep idle. What is closed goes to whichever process asks next, and this one is about to.
    private void MakeRoomIfRefused(Exception error, ConnectionPurpose purpose)
    {
        var wasKnown = _full.HasRefusedLately;
        if (_full.NoteIfRefusal(error))
        {
            // A renewal or a mark gets the longest idle one in any case.
            var mustClose = purpose == ConnectionPurpose.Critical;
            CloseIdle(slot => _full.IsUnneeded(slot) | Interlocked.Exchange(ref mustClose, false));
            if (!wasKnown)
            {
                _pruner?.Change(PruneWhileFull, PruneWhileFull);
            }
        }
    }

    private void Prune()
    {
        var isFull = _full.HasRefusedLately;
        CloseIdle(slot => _clock.GetElapsedTime(slot.UsedAt) >= _idleTimeout || (isFull && _full.IsUnneeded(slot)));
        var next = isFull ? PruneWhileFull : _idleTimeout / 4;
        _pruner?.Change(next, next);
    }

    private void CloseIdle(Predicate<ConnectionSlot> which) => _slots.FreeIdle(which, slot => Close(slot.Session));
}
