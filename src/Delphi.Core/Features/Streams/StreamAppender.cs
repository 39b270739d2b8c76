using Delphi.Model.Payloads;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Streams;

/// <summary>Values to append to a stream, or its closing if the one value is null.</summary>
internal sealed record StreamWrite(Guid Run, string Name, string?[] Values, LeaseHolder? Writer)
{
    public Guid Id { get; init; } = Guid.NewGuid();

    /// <summary>Set by a caller that may have sent this <see cref="Id"/> before: an offset that the write cannot be below.</summary>
    public long? RepeatsFrom { get; init; }

    public byte[] NameHash { get; } = StorableText.Hash(Name);
}

/// <summary>Appends to one tenant's streams by group commit, on one connection and without the runs' locks.</summary>
internal sealed class StreamAppender
{
    // Counting each write as at least this much keeps a batch to 256 runs, each of which takes a place in the server's table of locks.
    private const int MinSize = 64 * 1024;

    private const string Insert = """
        INSERT INTO delphi.stream_items (tenant, at, run_id, name_hash, name, write_id, step, attempt, position, value)
        SELECT $1, delphi.now(), * FROM unnest($2, $3, $4, $5, $6, $7, $8, $9)
        """;

    private readonly TenantStore _store;
    private readonly StreamReading _readers;
    private readonly Batcher<StreamWrite, Result> _batcher;

    public StreamAppender(TenantStore store, StreamReading readers)
    {
        (_store, _readers) = (store, readers);
        _batcher = new(WriteBatchAsync, write => (int)Math.Clamp(write.Values.Sum(value => value?.Length ?? 0L), MinSize, 1 << 30));
    }

    /// <returns>The first value's offset, or null if the writer has lost its lease.</returns>
    public async Task<long?> AppendAsync(StreamWrite write, CancellationToken cancellation) => await _batcher.SubmitAsync(write, cancellation) switch
    {
        { Refusal: { } refusal } => throw refusal,
        var result => result.Offset,
    };

    /// <summary>The same for a step, which must not fail for an outage, and waits until it is over or the attempt is cancelled.</summary>
    public async Task<long?> AppendForStepAsync(StreamWrite write, CancellationToken attempt, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(attempt, cancellation);
        for (RetryDeadline? deadline = null; ; write = write with { RepeatsFrom = 0 })
        {
            try
            {
                return await AppendAsync(write, cancellation);
            }
            catch (Exception error) when (error is DelphiUnavailableException || error.IsOutage())
            {
                await _store.Database.WaitToRetryAsync(error, deadline ??= _store.Database.NoDeadline(either.Token), consequence: "");
            }
        }
    }

    private static Statement Lock(IReadOnlyList<StreamWrite> writes, List<Found> found) => Statement.Query(
        "SELECT * FROM delphi.lock_streams($1, $2, $3, $4, $5, $6)",
        [
            Column(writes, write => write.Run),
            Column(writes, write => write.NameHash),
            Column(writes, write => write.Writer?.Work),
            Column(writes, write => write.Writer?.Lease),
            Column(writes, write => write.Id),
            Column(writes, write => write.RepeatsFrom),
        ],
        row => found.Add(new(
            row.GetOrNull<string>(0), row.GetBoolean(1), row.GetBoolean(2), new(row.GetInt64(3), row.GetBoolean(4)), row.GetFieldValue<long?>(5))));

    private static TColumn[] Column<TRow, TColumn>(IEnumerable<TRow> rows, Func<TRow, TColumn> value) => [.. rows.Select(value)];

    private async Task<IReadOnlyList<Result>> WriteBatchAsync(IReadOnlyList<StreamWrite> writes)
    {
        var batch = await _store.TransactAsync(
            async transaction =>
            {
                List<Found> found = [];
                await transaction.ReadAsync(Lock(writes, found));
                var decided = new Batch(_store.Tenant);
                foreach (var (write, state) in writes.Zip(found))
                {
                    decided.Add(write, state);
                }

                Store(transaction, decided.Items);
                return decided;
            },
            _store.Database.ClientDeadline(CancellationToken.None));
        foreach (var ((run, name), end) in batch.Ends)
        {
            _readers.Notify(run, name, end.IsClosed ? PollWaiter.Ended : end.Next);
        }

        return batch.Results;
    }

    private void Store(RunTransaction transaction, List<Item> items)
    {
        if (items is not [var first, ..])
        {
            // A repeat writes nothing, and the first write may be on the primary alone.
            transaction.Write(StandbyConfirmation.Await);
            return;
        }

        transaction.CommitCheck = (
            "SELECT FROM delphi.stream_items WHERE run_id = $1 AND name_hash = $2 AND position = $3 AND write_id = $4",
            [first.Write.Run, first.Write.NameHash, first.Position, first.Write.Id]);
        transaction.Write(Statement.Command(
            Insert,
            _store.Tenant,
            Column(items, item => item.Write.Run),
            Column(items, item => item.Write.NameHash),
            Column(items, item => item.Write.Name),
            Column(items, item => item.Write.Id),
            Column(items, item => item.Write.Writer?.Step),
            Column(items, item => item.Write.Writer?.Attempt),
            Column(items, item => item.Position),
            Column(items, item => item.Value)));
    }

    private readonly record struct End(long Next, bool IsClosed);

    private readonly record struct Found(string? Tenant, bool RunHasEnded, bool HoldsLease, End End, long? WrittenAt);

    private readonly record struct Item(StreamWrite Write, long Position, string? Value);

    private readonly record struct Result(long? Offset, DelphiException? Refusal = null);

    /// <summary>Decides a batch's writes one after another, as if each had a transaction of its own.</summary>
    private sealed class Batch(string tenant)
    {
        private readonly Dictionary<(Guid Run, string Name, Guid Id), long> _offsets = [];

        public List<Result> Results { get; } = [];

        public List<Item> Items { get; } = [];

        /// <summary>Where the streams that it adds to then end.</summary>
        public Dictionary<(Guid Run, string Name), End> Ends { get; } = [];

        public void Add(StreamWrite write, Found found) => Results.Add(Decide(write, found));

        private Result Decide(StreamWrite write, Found found)
        {
            if (found.Tenant != tenant)
            {
                return new(null, write.Writer is null ? DelphiNotFoundException.Run(write.Run) : null);
            }

            var written = _offsets.TryGetValue((write.Run, write.Name, write.Id), out var offset) ? offset : found.WrittenAt;
            if (written is not null || !found.HoldsLease)
            {
                return new(written);
            }

            var (end, closes) = (Ends.GetValueOrDefault((write.Run, write.Name), found.End), write.Values is [null]);
            if (end.IsClosed || found.RunHasEnded)
            {
                var why = end.IsClosed ? "it has been closed" : "its run has ended";
                return new(end.Next, closes ? null : new DelphiConflictException($"The stream '{write.Name}' takes no more items: {why}."));
            }

            Items.AddRange(write.Values.Select((value, index) => new Item(write, end.Next + index, value)));
            Ends[(write.Run, write.Name)] = new(end.Next + write.Values.Length, closes);
            return new(_offsets[(write.Run, write.Name, write.Id)] = end.Next);
        }
    }
}
