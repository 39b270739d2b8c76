using Delphi.Store.Sql;

namespace Delphi.Store.Connections;

/// <summary>Runs statements that are safe to repeat. Callers who come together share a round trip, and alike queries one statement.</summary>
internal sealed class SharedRoundTrips
{
    /// <summary>A shared batch that has taken this long may be stuck on one tenant's lock, and no longer holds up the next.</summary>
    public static readonly TimeSpan OvertakeAfter = TimeSpan.FromMilliseconds(100);

    private const int AssumedBytes = 32 * 1024;

    private readonly Batcher<Statement[], bool> _batcher;

    /// <param name="database">The database.</param>
    /// <param name="deadline">Gives each batch its time for retries.</param>
    public SharedRoundTrips(Database database, Func<RetryDeadline> deadline) =>
        _batcher = new(
            batch => database.RepeatAsync<IReadOnlyList<bool>>(
                async connection =>
                {
                    await Statement.RunAsync(connection, TenantQuery.Merge([.. batch.SelectMany(statements => statements)]));
                    return new bool[batch.Count];
                },
                deadline()),
            _ => AssumedBytes)
        {
            Overtake = (OvertakeAfter, database.Clock),
        };

    /// <summary>Their rows may be given more than once.</summary>
    public Task RunAsync(Statement[] statements, CancellationToken cancellation) => _batcher.SubmitAsync(statements, cancellation);
}
