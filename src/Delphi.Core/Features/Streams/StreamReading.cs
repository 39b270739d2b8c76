using System.Data;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Streams;

internal sealed record StreamRow(long Position, DateTime At, string? Step, int? Attempt, string Value);

internal sealed record StreamRows(List<StreamRow> Rows, bool Ended);

/// <summary>Reads one tenant's streams. Idle followers share one poll, and those of one stream share their reads.</summary>
internal sealed class StreamReading
{
    public const int LongestPage = 1000;

    private const int MaxBytesInPage = 16 * 1024 * 1024;

    private readonly TenantStore _store;
    private readonly SharedPoll<Guid, string> _poll;
    private readonly Lock _lock = new();

    // For each page that is being read for followers, the read that will follow it, once somebody has asked for one.
    private readonly Dictionary<(Guid Run, string Name, long From), TaskCompletionSource<StreamRows>?> _nextReads = [];

    public StreamReading(TenantStore store)
    {
        _store = store;
        _poll = new(store.Database, streams => store.Database.QueryAsync(
            "SELECT delphi.stream_lengths($1, $2)",
            [Array.ConvertAll(streams, stream => stream.Group), Array.ConvertAll(streams, stream => StorableText.Hash(stream.Key))],
            row => row.GetFieldValue<long?>(0) ?? PollWaiter.Ended,
            CancellationToken.None));
        store.Committed += OnCommitted;
    }

    /// <summary>Begins to wait until the stream has an item at <paramref name="from"/>, or has ended.</summary>
    public PollWaiter Watch(Guid run, string name, long from) => _poll.Watch(run, name, from);

    /// <summary>Tells followers of a write in this process. Those of others are found by the poll.</summary>
    public void Notify(Guid run, string name, long length) => _poll.Notify(run, name, length);

    public async Task<StreamRows> ReadAsync(Guid run, string name, long from, int limit, CancellationToken cancellation) =>
        await _store.Database.RepeatAsync(
            async connection =>
            {
                var (rows, isOver, last) = (new List<StreamRow>(), false, (long?)null);
                await using var transaction = await connection.BeginTransactionAsync(IsolationLevel.ReadCommitted, CancellationToken.None);
                var read = Statement.Query(
                    "SELECT * FROM delphi.read_stream($1, $2, $3, $4, $5, $6)",
                    [_store.Tenant, run, StorableText.Hash(name), from, limit, MaxBytesInPage],
                    row =>
                    {
                        (isOver, last) = (row.GetBoolean(0), row.GetInt64(1));
                        if (!row.IsDBNull(2))
                        {
                            rows.Add(RowOf(row));
                        }
                    });
                await Statement.RunAsync(connection, [read, Statement.Command("COMMIT")], cancellation);
                return last is null ? null : new StreamRows(rows, isOver && from + rows.Count > last);
            },
            _store.Database.ClientDeadline(cancellation))
        ?? throw DelphiNotFoundException.Run(run);

    /// <summary>Reads a page together with others who want it. The read begins after this call, so it is never out of date.</summary>
    public Task<StreamRows> ReadSharedAsync(Guid run, string name, long from, CancellationToken cancellation)
    {
        var page = (run, name, from);
        lock (_lock)
        {
            if (!_nextReads.TryGetValue(page, out var next))
            {
                ThreadPool.UnsafeQueueUserWorkItem(static with => _ = with.Self.ReadWhileWantedAsync(with.page), (Self: this, page), false);
            }

            _nextReads[page] = next ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
            return next.Task.WaitAsync(cancellation);
        }
    }

    private static StreamRow RowOf(Row row) =>
        new(row.GetInt64(2), row.GetDateTime(3), row.GetOrNull<string>(4), row.GetFieldValue<int?>(5), row.GetString(6));

    private async Task ReadWhileWantedAsync((Guid Run, string Name, long From) page)
    {
        while (TakeNextRead(page) is { } next)
        {
            var reading = ReadAsync(page.Run, page.Name, page.From, LongestPage, CancellationToken.None);
            await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            next.SetFromTask(reading);
        }
    }

    private TaskCompletionSource<StreamRows>? TakeNextRead((Guid, string, long) page)
    {
        lock (_lock)
        {
            if (_nextReads.Remove(page, out var next) && next is not null)
            {
                _nextReads[page] = null;
            }

            return next;
        }
    }

    private void OnCommitted(RunTransaction transaction)
    {
        foreach (var run in transaction.Runs.Where(run => run.State.Phase == RunPhase.Ended))
        {
            _poll.End(run.Id);
        }
    }
}
