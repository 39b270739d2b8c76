using Delphi.Store.Migrations;
using Delphi.Store.Pool;
using Delphi.Store.Sql;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi.Store.Connections;

/// <summary>One Postgres database, whose schema is brought up to date at its first use.</summary>
/// <param name="sources">Opens its connections.</param>
/// <param name="pool">Its server's connections.</param>
/// <param name="quota">Its part of those; null for all.</param>
/// <param name="migrations">Its schema.</param>
/// <param name="indexes">Finishes what its migrations leave.</param>
/// <param name="options">The settings.</param>
/// <param name="clock">The process's clock.</param>
/// <param name="logger">Hears of operations that keep failing.</param>
internal sealed class Database(
    DataSources sources,
    ConnectionPool pool,
    DatabaseQuota? quota,
    MigrationTrack migrations,
    IndexBuilder indexes,
    DatabaseOptions options,
    TimeProvider clock,
    ILogger logger)
{
    public const string OutcomeUnknown = "The request may or may not have taken effect; repeat it with an idempotency key, or look first.";

    private readonly Throttle _reports = new(TimeSpan.FromSeconds(30), clock);
    private volatile bool _isMigrated;

    public string? Name => field ??= new NpgsqlConnectionStringBuilder(sources.Engine.ConnectionString).Database;

    /// <summary>Whether its next use will cost another database's connection, so that polling should be done less often.</summary>
    public bool MustEvictToConnect => pool.MustEvictToConnect(sources.Engine);

    public TimeProvider Clock => clock;

    public TimeEstimate Time { get; } = new(clock);

    /// <summary>For a call that somebody is waiting for.</summary>
    public RetryDeadline ClientDeadline(CancellationToken cancellation) => new(options.OutageTolerance, clock, cancellation);

    /// <summary>For the engine's own work, which waits out any outage until it is cancelled.</summary>
    public RetryDeadline NoDeadline(CancellationToken cancellation) => new(limit: null, clock, cancellation);

    /// <summary>For what is not worth a second try.</summary>
    public RetryDeadline NoRetries() => new(TimeSpan.Zero, clock, CancellationToken.None);

    /// <inheritdoc cref="ConnectionPool.AdmitAsync"/>
    public Task AdmitAsync(CancellationToken cancellation) => pool.AdmitAsync(sources.Engine, cancellation);

    /// <inheritdoc cref="ConnectionPool.MarkSpare"/>
    public void MarkConnectionsSpare() => pool.MarkSpare(sources.Engine);

    public async ValueTask<PooledConnection> OpenAsync(ConnectionPurpose purpose, RetryDeadline deadline)
    {
        var pooled = await BorrowAsync(purpose, deadline);
        if (_isMigrated)
        {
            return pooled;
        }

        try
        {
            var hasPendingIndexes = await migrations.EnsureAsync(pooled.Connection, options.Migrate, deadline.Cancellation);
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
    public PooledConnection Open(ConnectionPurpose purpose) => pool.Open(sources, purpose);

    /// <summary>Every retry goes through here, so that none is silent for long.</summary>
    /// <exception cref="DelphiUnavailableException">The time for retrying is over.</exception>
    public Task WaitToRetryAsync(Exception error, RetryDeadline deadline, string consequence)
    {
        if (deadline.IsUnreported && _reports.TryPass())
        {
            logger.OperationKeepsFailing(error, Name);
        }

        // Connections to a server that has become a standby stay sound, and would be reused for ever unless they are dropped.
        if (error is PostgresException { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction })
        {
            pool.CloseIdle(sources.Engine);
            sources.Clear();
        }

        return deadline.WaitAsync(error, consequence);
    }

    /// <summary>Runs an operation that is safe to repeat, and repeats it if the connection is lost.</summary>
    public async Task<T> RepeatAsync<T>(
        Func<NpgsqlConnection, Task<T>> operation, RetryDeadline deadline, ConnectionPurpose purpose = ConnectionPurpose.General)
    {
        for (var isUnconfirmed = false; ;)
        {
            try
            {
                using var pooled = await OpenAsync(purpose, deadline);

                // The repeat may find its work done, write nothing, and so wait for no standby.
                if (isUnconfirmed)
                {
                    await Statement.RunAsync(pooled.Connection, [StandbyConfirmation.Await], deadline.Cancellation);
                }

                using var plans = IndexPlans.On(pooled.Connection);
                return await operation(pooled.Connection);
            }
            catch (Exception error) when (deadline.ShouldRetry(error))
            {
                isUnconfirmed |= error is UnconfirmedCommitException;
                await WaitToRetryAsync(error, deadline, isUnconfirmed ? OutcomeUnknown : "Try again later.");
            }
        }
    }

    /// <summary>Runs statements that are safe to repeat, in one round trip. Their rows may then be given again.</summary>
    public Task RunAsync(Statement[] statements, CancellationToken cancellation) => RunAsync(statements, ClientDeadline(cancellation));

    public Task RunAsync(Statement[] statements, RetryDeadline deadline, ConnectionPurpose purpose = ConnectionPurpose.General) => RepeatAsync(
        async connection =>
        {
            await Statement.RunAsync(connection, statements, deadline.Cancellation);
            return true;
        },
        deadline,
        purpose);

    /// <summary>Runs one statement that is safe to repeat, and maps its rows.</summary>
    public Task<List<T>> QueryAsync<T>(string sql, object?[] values, Func<Row, T> map, CancellationToken cancellation) =>
        QueryAsync(sql, values, map, ClientDeadline(cancellation));

    public Task<List<T>> QueryAsync<T>(
        string sql, object?[] values, Func<Row, T> map, RetryDeadline deadline, ConnectionPurpose purpose = ConnectionPurpose.General) =>
        RepeatAsync(
            async connection =>
            {
                List<T> rows = [];
                await Statement.RunAsync(connection, [Statement.Query(sql, values, row => rows.Add(map(row)))], deadline.Cancellation);
                return rows;
            },
            deadline,
            purpose);

    /// <summary>Tries briefly, which is enough to get past a pooled connection that has gone stale.</summary>
    public Task PingAsync(CancellationToken cancellation) =>
        QueryAsync("SELECT 1", [], _ => 0, new RetryDeadline(TimeSpan.FromMilliseconds(500), clock, cancellation));

    /// <summary>Runs one statement that is safe to repeat and returns no rows.</summary>
    public Task ExecuteAsync(string sql, object?[] values, CancellationToken cancellation) => QueryAsync(sql, values, _ => 0, cancellation);

    private async ValueTask<PooledConnection> BorrowAsync(ConnectionPurpose purpose, RetryDeadline deadline)
    {
        await (quota?.TakeAsync(purpose, deadline.ConnectionWait, deadline.Cancellation) ?? Task.CompletedTask);
        try
        {
            var pooled = await pool.OpenAsync(sources, purpose, deadline.ConnectionWait, deadline.Cancellation);
            pooled.Quota = quota;
            return pooled;
        }
        catch
        {
            quota?.Return(purpose);
            throw;
        }
    }
}
