using Delphi.Store.Pool;
using Delphi.Store.Sql;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi.Store.Connections;

/// <summary>Builds the indexes that migrations have left pending, in the background and without blocking writes.</summary>
/// <remarks>What is left to do is read from the catalogue before each statement, so any process can go on from wherever another stopped.</remarks>
internal sealed partial class IndexBuilder(DatabaseOptions options, ILogger<IndexBuilder> logger) : IDisposable
{
    private const int MaxFailures = 10;

    // Two builds on one table deadlock, and no lock of ours can span a build without session state. So a claim covers the moment
    // before the statement, and from then on its own lock on the table shows. Autovacuum, which has no user, gives way to a build.
    private const string Claim = """
        WITH first AS (SELECT name, on_table FROM delphi.pending_indexes ORDER BY name LIMIT 1),
        claimed AS (
          UPDATE delphi.indexes i SET builder = $1, claimed_at = clock_timestamp() FROM first
          WHERE i.name = first.name AND (i.builder <> $1 AND i.claimed_at > clock_timestamp() - interval '10 seconds') IS NOT TRUE
            AND NOT EXISTS (
              SELECT FROM pg_locks l JOIN pg_stat_activity a USING (pid)
              WHERE l.database = a.datid AND a.datname = current_database() AND a.usesysid IS NOT NULL
                AND l.relation = format('delphi.%I', first.on_table)::regclass AND l.mode = 'ShareUpdateExclusiveLock')
          RETURNING i.name)
        SELECT name, EXISTS (SELECT FROM claimed) FROM first
        """;

    private const string ForgetBuilt = "DELETE FROM delphi.indexes WHERE name NOT IN (SELECT name FROM delphi.pending_indexes)";

    private static readonly Backoff WhileOthersBuild = Backoff.Exponential(TimeSpan.FromMilliseconds(250), 1.5);
    private static readonly Backoff AfterFailure = Backoff.Exponential(TimeSpan.FromSeconds(1), 3, TimeSpan.FromHours(1));

    private readonly Guid _id = Guid.NewGuid();
    private readonly CancellationTokenSource _stopping = new();

    // However many databases are upgraded, the builds take one connection.
    private readonly SemaphoreSlim _oneAtATime = new(1, 1);

    /// <summary>Returns at once. The work does not belong to the call that found it, and goes on when that call ends.</summary>
    public void Start(Database database)
    {
        if (!options.Migrate)
        {
            LogNotAllowed(database.Name);
            return;
        }

        ThreadPool.UnsafeQueueUserWorkItem(_ => _ = BuildAsync(database, _stopping.Token), null);
    }

    public void Dispose() => _stopping.Cancel();

    private async Task BuildAsync(Database database, CancellationToken stopping)
    {
        for (var (waits, failures) = (0, 0); failures < MaxFailures && !stopping.IsCancellationRequested;)
        {
            var pause = TimeSpan.Zero;
            try
            {
                switch (await TakeStepAsync(database, stopping))
                {
                    case Step.NothingLeft:
                        return;
                    case Step.LeftToAnother:
                        pause = WhileOthersBuild.Before(++waits, Random.Shared.NextDouble());
                        break;
                }
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                LogFailed(error, database.Name);
                pause = AfterFailure.Before(++failures, Random.Shared.NextDouble());
            }
            catch (Exception)
            {
                return;
            }

            await Task.Delay(pause, database.Clock, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<Step> TakeStepAsync(Database database, CancellationToken stopping)
    {
        await _oneAtATime.WaitAsync(stopping);
        try
        {
            // A build can take as long as any step, so it counts among theirs, which together leave the engine a connection.
            return await database.RepeatAsync(
                connection => TakeStepAsync(connection, stopping), database.ClientDeadline(stopping), ConnectionPurpose.Step);
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    private async Task<Step> TakeStepAsync(NpgsqlConnection connection, CancellationToken stopping)
    {
        var (name, isClaimed, sql) = ((string?)null, false, (string?)null);
        var claim = Statement.Query(Claim, [_id], row => (name, isClaimed) = (row.GetString(0), row.GetBoolean(1)));
        await Statement.RunAsync(connection, [claim], stopping);
        if (name is null)
        {
            await Statement.RunAsync(connection, [Statement.Command(ForgetBuilt)], stopping);
            return Step.NothingLeft;
        }

        if (!isClaimed)
        {
            return Step.LeftToAnother;
        }

        // Read once the claim is had: until then, an invalid index may be one that somebody is building.
        const string Next = "SELECT statement FROM delphi.pending_indexes WHERE name = $1";
        await Statement.RunAsync(connection, [Statement.Query(Next, [name], row => sql = row.GetString(0))], stopping);
        if (sql is not null)
        {
            LogRunning(connection.Database, sql);

            // Never cancelled. The server finishes it even if this process ends, which a short-lived one otherwise never would.
            await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = (int)TimeSpan.FromDays(1).TotalSeconds };
            await command.ExecuteNonQueryAsync(CancellationToken.None);
        }

        return Step.Taken;
    }

    [LoggerMessage(LogLevel.Information, "Changing an index of the database '{Database}' in the background: {Statement}")]
    private partial void LogRunning(string database, string statement);

    [LoggerMessage(LogLevel.Warning, "An index of the database '{Database}' could not be built. Until it is, some statements may be slow.")]
    private partial void LogFailed(Exception error, string? database);

    [LoggerMessage(
        LogLevel.Warning,
        "The database '{Database}' has indexes still to be built, but Delphi:Database:Migrate is false. " +
        "Run the statements in delphi.pending_indexes until none is left. Until then, some statements may be slow.")]
    private partial void LogNotAllowed(string? database);

    private enum Step
    {
        Taken,
        LeftToAnother,
        NothingLeft,
    }
}
