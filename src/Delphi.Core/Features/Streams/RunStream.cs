using System.Runtime.CompilerServices;
using Delphi.Features.Streams;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Runtime.Attempts;
using Delphi.Store.Runs;

namespace Delphi;

/// <summary>Gets a run's streams. A stream exists as soon as it is named, and is empty until it is written to.</summary>
public static class RunStreams
{
    /// <summary>One of a run's streams.</summary>
    /// <typeparam name="T">The values' type.</typeparam>
    /// <param name="run">The run.</param>
    /// <param name="name">The stream's name.</param>
    public static RunStream<T> Stream<T>(this RunHandle run, string name)
    {
        // A buffered run is waited for only once, since that may cost a query.
        var isStored = false;
        return new(run.Id, name, run.Client.Serializer, StoreAsync, writer: null) { Redaction = run.Client.Redaction };

        async ValueTask<TenantStore> StoreAsync(CancellationToken cancellation)
        {
            var tenant = await (isStored ? run.Client.TenantAsync(cancellation) : run.TenantAsync(cancellation));
            isStored = true;
            return tenant.Store;
        }
    }

    /// <summary>One of the step's own run's streams. An attempt that has lost its lease can write nothing to it.</summary>
    /// <typeparam name="T">The values' type.</typeparam>
    /// <param name="context">The step's context.</param>
    /// <param name="name">The stream's name.</param>
    public static RunStream<T> Stream<T>(this StepContext context, string name) => new(
        context.RunId,
        name,
        context.Serializer,
        _ => new((context as AttemptContext)?.Store ?? throw new NonRetryableException("A remote worker can write streams, but not read them.")),
        context);
}

/// <summary>A durable, ordered list of values that belongs to a run, and can be read while it is being written.</summary>
/// <typeparam name="T">The values' type.</typeparam>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1711", Justification = "Stream is the feature's name.")]
public sealed class RunStream<T>
{
    private const int LongestPage = StreamReading.LongestPage;

    private static readonly TimeSpan BetweenTenantChecks = TimeSpan.FromSeconds(5);

    private readonly Guid _run;
    private readonly string _subject;
    private readonly string _name;
    private readonly PayloadSerializer _serializer;
    private readonly Func<CancellationToken, ValueTask<TenantStore>> _store;
    private readonly StepContext? _writer;

    internal RunStream(
        Guid run, string name, PayloadSerializer serializer, Func<CancellationToken, ValueTask<TenantStore>> store, StepContext? writer)
    {
        serializer.Limits.CheckName("The stream's name", name);
        (_run, _subject, _name, _serializer, _store, _writer) = (run, $"An item of the stream '{name}'", name, serializer, store, writer);
    }

    internal Redaction Redaction { get; init; } = Redaction.None;

    /// <summary>Appends a value, and gives its offset. The write commits by itself, even in a transactional step.</summary>
    /// <param name="value">The value.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiConflictException">The stream has been closed, or the run has ended.</exception>
    public Task<long> WriteAsync(T value, CancellationToken cancellationToken = default) => WriteManyAsync([value], cancellationToken);

    /// <summary>Appends values side by side in one transaction, and gives the first one's offset.</summary>
    /// <param name="values">The values.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiConflictException">The stream has been closed, or the run has ended.</exception>
    public Task<long> WriteManyAsync(IEnumerable<T> values, CancellationToken cancellationToken = default) =>
        AppendAsync([.. values.Select(value => _serializer.Write(value, typeof(T), _subject))], cancellationToken);

    /// <summary>Says that nothing more will come, which ends those who follow. Safe to repeat. A run's end closes all its streams.</summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public Task CloseAsync(CancellationToken cancellationToken = default) => AppendAsync([null], cancellationToken);

    /// <summary>Reads what is there now.</summary>
    /// <param name="from">The first offset to read.</param>
    /// <param name="limit">The most items to return, up to 1,000. A page of large items may hold fewer.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<StreamPage<T>> ReadAsync(long from = 0, int limit = LongestPage, CancellationToken cancellationToken = default)
    {
        Check(from, limit);
        return PageOf(await TenantStreams.Of(await _store(cancellationToken)).Reading.ReadAsync(_run, _name, from, limit, cancellationToken), from);
    }

    /// <summary>Gives each item as it is written, until the stream is closed or the run ends. It holds no connection while it waits.</summary>
    /// <param name="from">The first offset to read.</param>
    /// <param name="cancellationToken">Stops the following.</param>
    public async IAsyncEnumerable<StreamItem<T>> FollowAsync(long from = 0, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        Check(from, LongestPage);
        for (var hasEnded = false; !hasEnded;)
        {
            var page = PageOf(await StepWaits.ForRunAsync(WaitForRowsAsync(from, cancellationToken)), from);
            foreach (var item in page.Items)
            {
                yield return item;
            }

            (from, hasEnded) = (page.Next, page.Ended);
        }
    }

    private static void Check(long from, int limit)
    {
        if (from is < 0 or > long.MaxValue - LongestPage || limit is < 1 or > LongestPage)
        {
            throw new DelphiValidationException(
                $"The offset must not be negative, and the limit must be from 1 to 1,000; they are {from} and {limit}.");
        }
    }

    private StreamPage<T> PageOf(StreamRows read, long from) => new(
        read.Rows.ConvertAll(row => new StreamItem<T>(row, _serializer.Read<T>(Redaction.Json(row.Value), _subject))),
        from + read.Rows.Count,
        read.Ended);

    private async Task<StreamRows> WaitForRowsAsync(long from, CancellationToken cancellation)
    {
        while (true)
        {
            var store = await _store(cancellation);
            var reading = TenantStreams.Of(store).Reading;
            using var waiter = reading.Watch(_run, _name, from);
            var read = await reading.ReadSharedAsync(_run, _name, from, cancellation);
            if (read.Ended || read.Rows.Count > 0)
            {
                return read;
            }

            // The poll cannot tell that the tenant has been suspended, removed or moved.
            do
            {
                await waiter.Task.WaitAsync(BetweenTenantChecks, store.Clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                cancellation.ThrowIfCancellationRequested();
            }
            while (!waiter.Task.IsCompleted && await _store(cancellation) == store);
        }
    }

    private async Task<long> AppendAsync(string?[] values, CancellationToken cancellation)
    {
        if (_writer is IStreamRelay relay)
        {
            return await relay.AppendAsync(_name, values, cancellation) ?? throw _writer.Stop();
        }

        var write = new StreamWrite(_run, _name, values, (_writer as AttemptContext)?.Holder);
        var appender = TenantStreams.Of(await _store(cancellation)).Appender;
        var appending = _writer is null
            ? appender.AppendAsync(write, cancellation)
            : appender.AppendForStepAsync(write, _writer.CancellationToken, cancellation);
        return await appending ?? throw _writer!.Stop();
    }
}
