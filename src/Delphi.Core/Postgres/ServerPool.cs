using System.Data;
using System.Diagnostics;
using System.Transactions;
using Npgsql;

namespace Delphi;

/// <summary>
/// This process's connections to one server, across its databases. Npgsql pools by database, so it could not close one
/// tenant's idle connection to make room for another's.
/// </summary>
internal sealed class ServerPool : IDisposable
{
    private readonly Tenure _tenure;
    private readonly SeatQueue _seats;
    private readonly Timer? _pruner;

    /// <param name="size">The most connections, busy and idle together.</param>
    /// <param name="idleTimeout">How long to keep an unused one; zero where the data source has a pool of its own.</param>
    /// <param name="tenure">How long a database keeps a connection that another wants closed.</param>
    public ServerPool(int size, TimeSpan idleTimeout, Tenure? tenure = null)
    {
        (Size, _tenure) = (size, tenure ?? new());
        _seats = new(size, _tenure, keepsIdle: idleTimeout > TimeSpan.Zero);
        _pruner = idleTimeout > TimeSpan.Zero
            ? new(_ => Close(seat => Stopwatch.GetElapsedTime(seat.ChangedHandsAt) >= idleTimeout), null, idleTimeout / 4, idleTimeout / 4)
            : null;
    }

    public int Size { get; }

    public (int Used, int Idle) Count() => _seats.Count();

    /// <inheritdoc cref="SeatQueue.IsCrowdedOut"/>
    public bool IsCrowdedOut(NpgsqlDataSource source) => _seats.IsCrowdedOut(source);

    /// <inheritdoc cref="SeatQueue.AdmitAsync"/>
    public Task AdmitAsync(NpgsqlDataSource source, CancellationToken cancellation) => _seats.AdmitAsync(source, cancellation);

    /// <inheritdoc cref="SeatQueue.SetPlatform"/>
    public void SetPlatform(NpgsqlDataSource source) => _seats.SetPlatform(source);

    public async ValueTask<PooledConnection> OpenAsync(NpgsqlDataSource source, Purpose purpose, TimeSpan wait, CancellationToken cancellation)
    {
        var seat = await _seats.TakeAsync(source, purpose, wait, cancellation);
        try
        {
            Evict(seat);
            return new(this, seat, purpose, seat.Connection ??= await ConnectAsync(source, cancellation));
        }
        catch
        {
            _seats.GiveUp(seat, purpose);
            throw;
        }
    }

    /// <summary>Opens a connection without the thread pool.</summary>
    public PooledConnection Open(NpgsqlDataSource source, Purpose purpose)
    {
        var seat = _seats.Take(source, purpose);
        try
        {
            Evict(seat);
            return new(this, seat, purpose, seat.Connection ??= source.OpenConnection());
        }
        catch
        {
            _seats.GiveUp(seat, purpose);
            throw;
        }
    }

    public void Return(Seat seat, Purpose purpose, bool reusable)
    {
        var isSound = seat.Connection is { FullState: ConnectionState.Open };
        if (reusable && isSound && _seats.TryKeep(seat, purpose))
        {
            return;
        }

        Discard(seat.Connection);
        if (!isSound)
        {
            // Whatever broke this one has probably broken its fellows.
            CloseIdle(seat.Source);
        }

        _seats.GiveUp(seat, purpose);
    }

    public void CloseIdle(NpgsqlDataSource source) => Close(seat => seat.Source == source);

    public void Dispose()
    {
        _seats.Dispose();
        _pruner?.Dispose();
        Close(_ => true);
    }

    private static void Evict(Seat seat)
    {
        Discard(seat.Evicted);
        seat.Evicted = null;
    }

    private static void Discard(NpgsqlConnection? connection)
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
        using var apart = Transaction.Current is null
            ? null
            : new TransactionScope(TransactionScopeOption.Suppress, TransactionScopeAsyncFlowOption.Enabled);
        var began = Stopwatch.GetTimestamp();
        try
        {
            var connection = await source.OpenConnectionAsync(cancellation);
            _tenure.NoteConnect(Stopwatch.GetElapsedTime(began));
            return connection;
        }
        catch (Exception error) when (error is not ObjectDisposedException && !cancellation.IsCancellationRequested)
        {
            PostgresErrors.NoteFailureToConnect(error);
            throw;
        }
    }

    private void Close(Predicate<Seat> which) => _seats.FreeIdle(which, seat => Discard(seat.Session));
}
