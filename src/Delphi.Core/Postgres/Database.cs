using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi;

/// <summary>One Postgres database, whose schema is brought up to date at its first use.</summary>
/// <param name="source">Opens its connections.</param>
/// <param name="pool">Its server's connections.</param>
/// <param name="share">Its part of those; null for all.</param>
/// <param name="migrations">Its schema.</param>
/// <param name="indexes">Finishes what its migrations leave.</param>
/// <param name="options">The settings.</param>
/// <param name="logger">Hears of operations that keep failing.</param>
internal sealed class Database(
    NpgsqlDataSource source,
    ServerPool pool,
    DatabaseShare? share,
    Migrations migrations,
    IndexBuilder indexes,
    DatabaseOptions options,
    ILogger logger)
{
    public const string OutcomeUnknown = "The request may or may not have taken effect; repeat it with an idempotency key, or look first.";

    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(30);

    private long _reportedAt;
    private volatile bool _isMigrated;

    public string? Name => field ??= new NpgsqlConnectionStringBuilder(source.ConnectionString).Database;

    /// <summary>Whether its next use will cost another database's connection, so that mere looking should be done less often.</summary>
    public bool IsCrowdedOut => pool.IsCrowdedOut(source);

    /// <summary>The patience of a call that somebody is waiting for.</summary>
    public Patience ClientPatience(CancellationToken cancellation) => new(options.OutageTolerance, cancellation);

    /// <inheritdoc cref="ServerPool.AdmitAsync"/>
    public Task AdmitAsync(CancellationToken cancellation) => pool.AdmitAsync(source, cancellation);

    public async ValueTask<PooledConnection> OpenAsync(Purpose purpose, Patience patience)
    {
        var pooled = await BorrowAsync(purpose, patience);
        if (_isMigrated)
        {
            return pooled;
        }

        try
        {
            var hasPendingIndexes = await migrations.EnsureAsync(pooled.Connection, options.Migrate, patience.Cancellation);
            if (!Interlocked.Exchange(ref _isMigrated, true) && hasPendingIndexes)
            {
                indexes.Start(this);
            }

            return pooled;
        }
        catch
        {
            pooled.Reusable = false;
            pooled.Dispose();
            throw;
        }
    }

    /// <summary>Opens a connection without the thread pool, to a database that has been used before.</summary>
    public PooledConnection Open(Purpose purpose) => pool.Open(source, purpose);

    /// <summary>Every retry goes through here, so that none is silent for long.</summary>
    /// <exception cref="DelphiUnavailableException">The time for retrying is over.</exception>
    public Task WaitToRetryAsync(Exception error, Patience patience, string consequence)
    {
        var reportedAt = Volatile.Read(ref _reportedAt);
        if (patience.IsUnreported
            && (reportedAt == 0 || Stopwatch.GetElapsedTime(reportedAt) >= ReportInterval)
            && Interlocked.CompareExchange(ref _reportedAt, Stopwatch.GetTimestamp(), reportedAt) == reportedAt)
        {
            logger.OperationKeepsFailing(error, Name);
        }

        // Connections to a server that has become a standby stay sound, and would be reused for ever unless they are dropped.
        if (error is PostgresException { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction })
        {
            pool.CloseIdle(source);
            source.Clear();
        }

        return patience.WaitAsync(error, consequence);
    }

    /// <summary>Runs an operation that is safe to repeat, and repeats it if the connection is lost.</summary>
    public async Task<T> RepeatAsync<T>(Func<NpgsqlConnection, Task<T>> operation, Patience patience, Purpose purpose = Purpose.General)
    {
        for (var isUnconfirmed = false; ;)
        {
            try
            {
                using var pooled = await OpenAsync(purpose, patience);

                // The repeat may find its work done, write nothing, and so wait for no standby.
                await (isUnconfirmed ? Statement.RunAsync(pooled.Connection, [CommitWatch.AwaitStandby], patience.Cancellation) : Task.CompletedTask);
                using var plans = IndexPlans.On(pooled.Connection);
                return await operation(pooled.Connection);
            }
            catch (Exception error) when (patience.WaitsOut(error))
            {
                isUnconfirmed |= error is UnconfirmedCommitException;
                await WaitToRetryAsync(error, patience, isUnconfirmed ? OutcomeUnknown : "Try again later.");
            }
        }
    }

    /// <summary>Runs one statement that is safe to repeat, and maps its rows.</summary>
    public Task<List<T>> QueryAsync<T>(string sql, object?[] values, Func<Row, T> map, CancellationToken cancellation) =>
        QueryAsync(sql, values, map, ClientPatience(cancellation));

    public Task<List<T>> QueryAsync<T>(
        string sql, object?[] values, Func<Row, T> map, Patience patience, Purpose purpose = Purpose.General) =>
        RepeatAsync(
            async connection =>
            {
                List<T> rows = [];
                await Statement.RunAsync(connection, [Statement.Query(sql, values, row => rows.Add(map(row)))], patience.Cancellation);
                return rows;
            },
            patience,
            purpose);

    /// <summary>Tries briefly, which is enough to get past a pooled connection that has gone stale.</summary>
    public Task PingAsync(CancellationToken cancellation) =>
        QueryAsync("SELECT 1", [], _ => 0, new Patience(TimeSpan.FromMilliseconds(500), cancellation));

    /// <summary>Runs one statement that is safe to repeat and returns no rows.</summary>
    public Task ExecuteAsync(string sql, object?[] values, CancellationToken cancellation) => QueryAsync(sql, values, _ => 0, cancellation);

    private async ValueTask<PooledConnection> BorrowAsync(Purpose purpose, Patience patience)
    {
        await (share?.TakeAsync(purpose, patience.ConnectionWait, patience.Cancellation) ?? Task.CompletedTask);
        try
        {
            var pooled = await pool.OpenAsync(source, purpose, patience.ConnectionWait, patience.Cancellation);
            pooled.Share = share;
            return pooled;
        }
        catch
        {
            share?.Return(purpose);
            throw;
        }
    }
}
