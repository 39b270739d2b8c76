using Delphi.Model.State;
using Delphi.Store.Connections;
using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>Reads runs' stored values, sharing round trips between the attempts that ask at the same time.</summary>
internal sealed class PayloadReader
{
    // Sizes are unknown until the values are read, so a batch is bounded by its number of keys.
    private const int AssumedBytes = 32 * 1024;

    private readonly Database _database;
    private readonly Batcher<(Guid Run, IReadOnlyList<PayloadKey> Keys), IReadOnlyList<string?>> _batcher;

    public PayloadReader(Database database)
    {
        _database = database;
        _batcher = new(ReadBatchAsync, request => Math.Min(request.Keys.Count, 10_000) * AssumedBytes)
        {
            Overtake = (SharedRoundTrips.OvertakeAfter, database.Clock),
        };
    }

    /// <summary>Gives one value for each key to <paramref name="onValue"/>, in order; null where none is stored.</summary>
    public static Statement Read(IReadOnlyList<(Guid Run, PayloadKey Key)> keys, Action<string?> onValue) => Statement.Query(
        "SELECT delphi.read_payloads($1, $2, $3, $4)",
        [
            keys.Select(k => k.Run).ToArray(),
            keys.Select(k => (short)k.Key.Node).ToArray(),
            keys.Select(k => (short)k.Key.Kind).ToArray(),
            keys.Select(k => k.Key.Item).ToArray(),
        ],
        row => onValue(row.GetOrNull<string>(0)));

    /// <summary>Waits out an outage for as long as the caller does.</summary>
    public async Task<IReadOnlyList<string?>> ReadAsync(Guid run, IReadOnlyList<PayloadKey> keys, CancellationToken cancellation)
    {
        for (RetryDeadline? deadline = null; ;)
        {
            try
            {
                return await _batcher.SubmitAsync((run, keys), cancellation);
            }
            catch (Exception error) when (error is DelphiUnavailableException || error.IsOutage())
            {
                await _database.WaitToRetryAsync(error, deadline ??= _database.NoDeadline(cancellation), consequence: "");
            }
        }
    }

    private Task<IReadOnlyList<IReadOnlyList<string?>>> ReadBatchAsync(IReadOnlyList<(Guid Run, IReadOnlyList<PayloadKey> Keys)> requests) =>
        _database.RepeatAsync<IReadOnlyList<IReadOnlyList<string?>>>(
            async connection =>
            {
                List<string?> values = [];
                await Statement.RunAsync(
                    connection, [Read([.. requests.SelectMany(request => request.Keys, (request, key) => (request.Run, key))], values.Add)]);
                var next = 0;
                return [.. requests.Select(request => values[next..(next += request.Keys.Count)])];
            },
            _database.ClientDeadline(CancellationToken.None));
}
