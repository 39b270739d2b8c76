using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Text;
using Delphi.Model.State;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Microsoft.Extensions.Logging;

namespace Delphi.Client.Starts;

/// <summary>Holds buffered starts until they are written, for as long as that takes.</summary>
internal sealed partial class StartBuffer(BufferOptions options, TimeProvider clock, ILogger<StartBuffer> logger, IStartRelay? relay = null)
    : IDisposable
{
    // How long another process's buffer is given to write a run that is asked for here.
    private const int ElsewhereMs = 2000;

    private static readonly AsyncLocal<ConcurrentQueue<Func<Task>>?> Scope = new();

    private readonly BufferQuota _quota = new(options, clock);
    private readonly ConcurrentDictionary<Guid, Task> _unwritten = new();
    private readonly ConditionalWeakTable<TenantStore, TenantQueue> _queues = [];
    private readonly CancellationTokenSource _disposed = new();

    public int Unwritten => _unwritten.Count(run => !run.Value.IsCompleted);

    /// <summary>Writes runs by COPY, leaving out those that are there already if they may have come twice.</summary>
    public static async Task WriteAsync(TenantStore store, IReadOnlyList<NewRun> runs, bool mayRepeat, RetryDeadline deadline, Flush flush)
    {
        try
        {
            await store.TransactAsync(StartAsync, deadline, flush);
        }
        catch (Npgsql.PostgresException error) when (mayRepeat && error.SqlState == Npgsql.PostgresErrorCodes.UniqueViolation)
        {
            // Somebody else was writing some of them at the same moment, and has now committed.
            await WriteAsync(store, runs, mayRepeat, deadline, flush);
        }

        async Task<int> StartAsync(RunTransaction transaction)
        {
            HashSet<Guid> known = [];
            const string Sql = "SELECT k FROM unnest($1) k WHERE EXISTS (SELECT FROM delphi.runs WHERE id = k OFFSET 0)";
            await transaction.ReadAsync(
                mayRepeat ? [Statement.Query(Sql, [runs.Select(run => run.Id).ToArray()], row => known.Add(row.GetGuid(0)))] : []);
            transaction.CopiesNewRuns = true;
            foreach (var run in runs.Where(run => !mayRepeat || known.Add(run.Id)))
            {
                transaction.Start(run);
            }

            return runs.Count;
        }
    }

    /// <summary>Runs an operation, and then waits until the starts that it buffered have been written or the time is up.</summary>
    public async Task FlushingAsync(Func<Task> operation, TimeSpan longest)
    {
        var flushes = Scope.Value = new();
        try
        {
            await operation();
        }
        finally
        {
            await Task.WhenAll(flushes.Select(flush => flush())).WaitAsync(longest, clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>False if other tenants have filled the buffer, in which case the caller should write the run itself.</summary>
    public async ValueTask<bool> TryAddAsync(TenantStore store, NewRun run, CancellationToken cancellation)
    {
        if (relay is not null && await relay.TryAddAsync(store.Tenant, run))
        {
            Scope.Value?.Enqueue(relay.FlushAsync);
            return true;
        }

        var (queue, bytes) = (_queues.GetOrAdd(store, static (store, buffer) => new(buffer, store), this), Encoding.UTF8.GetByteCount(run.Input));
        if (_quota.TryTake(bytes) is not null)
        {
            if (Volatile.Read(ref queue.Count) == 0)
            {
                return false;
            }

            await _quota.TakeAsync(bytes, cancellation);
        }

        Interlocked.Increment(ref queue.Count);
        var written = _unwritten[run.Id] = queue.Batcher.SubmitAsync(run, CancellationToken.None);
        _ = ReleaseAsync(queue, run.Id, bytes, written);
        Scope.Value?.Enqueue(() => written);
        return true;
    }

    /// <summary>Returns once a run that may have been buffered, here or elsewhere, is in Postgres or cannot be expected any more.</summary>
    public async ValueTask WaitUntilStoredAsync(TenantStore store, Guid run, CancellationToken cancellation)
    {
        if (RunIds.BufferedAt(run) is not { } startedAt)
        {
            return;
        }

        var (began, longest) = (clock.GetTimestamp(), store.Database.ClientDeadline(cancellation).ConnectionWait);
        if (_unwritten.TryGetValue(run, out var written))
        {
            await written.WaitAsync(longest, clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (!written.IsCompleted)
            {
                throw new DelphiUnavailableException($"The run {run} is buffered, and Postgres has not taken it yet.");
            }

            return;
        }

        for (var pause = 2; (IsRecent() || relay is not null) && clock.GetElapsedTime(began) < longest; pause = Math.Min(pause * 2, 100))
        {
            if ((await store.Database.QueryAsync("SELECT FROM delphi.runs WHERE id = $1", [run], _ => true, cancellation)).Count > 0
                || !(IsRecent() || (relay is not null && await relay.MayHoldAsync(startedAt))))
            {
                return;
            }

            await Task.Delay(TimeSpan.FromMilliseconds(pause), clock, cancellation);
        }

        bool IsRecent() => Math.Abs(clock.GetUtcNow().ToUnixTimeMilliseconds() - startedAt) < ElsewhereMs;
    }

    /// <summary>Waits until what is buffered now has been written or the time is up.</summary>
    public async Task FlushAsync(TimeSpan longest) =>
        await Task.WhenAll([.. _unwritten.Values, relay?.FlushAsync() ?? Task.CompletedTask])
            .WaitAsync(longest, clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    public void Dispose() => _disposed.Cancel();

    [LoggerMessage(LogLevel.Error, "The buffered run {RunId} could not be written, and is lost.")]
    private static partial void Lost(ILogger logger, Exception error, Guid runId);

    [LoggerMessage(LogLevel.Warning, "Buffered starts of tenant {TenantId} cannot be written. They are kept and tried again.")]
    private static partial void Held(ILogger logger, Exception error, string tenantId);

    private async Task ReleaseAsync(TenantQueue queue, Guid run, int bytes, Task written)
    {
        try
        {
            await written;
        }
        catch (Exception error)
        {
            Lost(logger, error, run);
        }

        _unwritten.TryRemove(run, out _);
        Interlocked.Decrement(ref queue.Count);
        _quota.Free(bytes);
    }

    // Even an error that looks lasting, such as a refused login, may be put right while the starts wait.
    private async Task<IReadOnlyList<bool>> WriteUntilDoneAsync(TenantStore store, IReadOnlyList<NewRun> runs)
    {
        for (var tries = 0; ; tries++)
        {
            try
            {
                // An earlier try may have committed without our hearing of it.
                await WriteAsync(store, runs, mayRepeat: relay is not null || tries > 0, store.Database.ClientDeadline(_disposed.Token), Flush.Never);
                return new bool[runs.Count];
            }
            catch (Exception error) when (!_disposed.IsCancellationRequested && !(error is Npgsql.PostgresException && error.IsDataError()))
            {
                if (tries % 30 == 0)
                {
                    Held(logger, error, store.Tenant);
                }

                await Task.Delay(TimeSpan.FromSeconds(1), clock, _disposed.Token);
            }
        }
    }

    private sealed class TenantQueue(StartBuffer buffer, TenantStore store)
    {
        public int Count;

        public Batcher<NewRun, bool> Batcher { get; } = new(runs => buffer.WriteUntilDoneAsync(store, runs), run => run.Input.Length);
    }
}
