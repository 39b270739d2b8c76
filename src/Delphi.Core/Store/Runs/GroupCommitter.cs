using Delphi.Store.Connections;
using Delphi.Store.Sql;

namespace Delphi.Store.Runs;

/// <summary>
/// Commits the small starts and rounds of all the tenants in one database together: what arrives while two transactions are under way
/// forms the next. If that fails, each part is tried again alone, so one tenant's trouble is no other's.
/// </summary>
internal sealed class GroupCommitter
{
    // A batch is bounded by its bytes, so these also bound its runs and its tenants, each of which takes a lock.
    private const int BytesPerRun = 16 * 1024;
    private const int BytesPerPart = 128 * 1024;

    private readonly TimeProvider _clock;
    private readonly Batcher<TransactionTry, Exception?> _batcher;

    public GroupCommitter(Database database)
    {
        _clock = database.Clock;

        // With two, this process decides one while Postgres writes the other.
        _batcher = new(CommitAsync, SizeOf) { MaxAtOnce = 2, BeginsOnCallersThread = true, Overtake = (SharedRoundTrips.OvertakeAfter, _clock) };
    }

    /// <summary>A part that could not go beside the others is left without a transaction, and must be tried again.</summary>
    public async Task CommitAsync(TransactionTry one)
    {
        if (await _batcher.SubmitAsync(one, CancellationToken.None) is { } failure)
        {
            await Task.FromException(failure);
        }
    }

    private static int SizeOf(TransactionTry one) => one.Part.Size is var (runs, bytes) ? BytesPerPart + (runs * BytesPerRun) + (int)bytes : 0;

    private async Task<IReadOnlyList<Exception?>> CommitAsync(IReadOnlyList<TransactionTry> batch)
    {
        HashSet<string> locking = [];
        List<TransactionTry> tries = [.. batch.Where(each => !each.Part.LocksRuns || locking.Add(each.Store.Tenant))];
        Exception? failure = null;
        try
        {
            foreach (var each in batch)
            {
                each.WasShared = batch.Count > 1;
            }

            using var anyGivesUp = CancellationTokenSource.CreateLinkedTokenSource([.. tries.Select(each => each.Deadline.Cancellation)]);
            await TransactionTry.CommitAsync(tries, batch is [var only] ? only.Deadline : new(TimeSpan.Zero, _clock, anyGivesUp.Token));
        }
        catch (Exception error)
        {
            failure = error;
        }

        return [.. Enumerable.Repeat(failure, batch.Count)];
    }
}
