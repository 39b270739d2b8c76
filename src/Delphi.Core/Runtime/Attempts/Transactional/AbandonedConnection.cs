using System.Data;
using Delphi.Store.Connections;
using Delphi.Store.Pool;

namespace Delphi.Runtime.Attempts.Transactional;

/// <summary>Takes its connection from a transactional step that ignores its token, which rolls its writes back and frees its locks.</summary>
internal static class AbandonedConnection
{
    // Behind a pooler the id is made up and matches nothing, and the connection is free only once the step's command ends.
    private const string EndSession = """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE pid = $1 AND datname = current_database() AND usename = session_user AND backend_start < clock_timestamp() - $2
        """;

    /// <summary>Never fails.</summary>
    /// <param name="pooled">The connection.</param>
    /// <param name="process">The id of its session.</param>
    /// <param name="age">How long it has been open at least, which tells its session from a later one with the same id.</param>
    /// <param name="database">Its database.</param>
    public static async Task CloseAsync(PooledConnection pooled, int process, TimeSpan age, Database database)
    {
        pooled.Reusable = false;

        // Closing waits for a command under way, so that is ended from outside.
        if ((pooled.Connection.FullState & (ConnectionState.Executing | ConnectionState.Fetching)) != 0)
        {
            await database.ExecuteAsync(EndSession, [process, age], CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await Task.Factory.StartNew(pooled.Dispose, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
