using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Delphi.Tenancy.Hints;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Sweeps;

/// <summary>Dispatches the tenants that a timer or an alarm has found: many to a request, and in this process if that is not accepted.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never used, and requests may still be under way at disposal.")]
internal sealed class SweepDispatcher(
    Lazy<IDispatchTarget> target, HintSender hints, BatchDrainer here, TimeProvider clock, ILogger<Sweeper> logger)
{
    private const int BatchSize = 250;

    private static readonly TimeSpan Stall = TimeSpan.FromSeconds(1);

    // Within a dispatch's advance, so that the work is on time either way.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    // Enough for an instance to start.
    private static readonly TimeSpan LongPatience = TimeSpan.FromSeconds(20);

    // A full batch keeps a slot while it is being drained, which paces a long sweep. Others need none, or steady work would queue.
    private static readonly TimeSpan LongestSlotHold = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim _slots = new(4);

    // Each batch that is being drained here, and the way to make it give back what it holds.
    private readonly ConcurrentDictionary<Task, CancellationTokenSource> _drainedHere = new();

    public Task DispatchAsync(List<string> tenants, bool isUrgent, CancellationToken cancellation) =>
        tenants.Count > 0 && target.Value is HttpTarget endpoint
            ? Task.WhenAll(tenants.Chunk(BatchSize).Select(batch => PostAsync(endpoint, batch, isUrgent ? Patience : LongPatience, cancellation)))
            : HintAsync(tenants, cancellation);

    /// <summary>Waits for the tenants that are being drained here because the endpoint did not accept them.</summary>
    /// <param name="giveBack">Makes their drains cancel what they hold and give it back.</param>
    public async Task WhenDrainedHereAsync(CancellationToken giveBack)
    {
        var batches = _drainedHere.ToArray();
        await using var givingBack = giveBack.Register(() => Array.ForEach(batches, batch => batch.Value.Cancel()));
        await Task.WhenAll(batches.Select(batch => batch.Key));
    }

    private async Task HintAsync(List<string> tenants, CancellationToken cancellation)
    {
        // Waiting paces the pages, but only while hints are leaving: a tenant that is slow to look up must not hold up the next tick.
        var sent = tenants.ConvertAll(hints.SendAsync);
        for (var before = int.MaxValue; sent.Count > 0 && sent.Count < before; sent.RemoveAll(hint => hint.IsCompleted))
        {
            before = sent.Count;
            await Task.WhenAll(sent).WaitAsync(Stall, clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    private async Task PostAsync(HttpTarget endpoint, string[] tenants, TimeSpan patience, CancellationToken cancellation)
    {
        var isFull = tenants.Length == BatchSize;
        await (isFull ? _slots.WaitAsync(cancellation) : Task.CompletedTask);
        var (sending, drain) = (SendAsync(endpoint, tenants), Task.CompletedTask);
        try
        {
            // A slow request goes on, since it may be starting the instance that the next one needs. A second drain does no harm.
            drain = await sending.WaitAsync(patience, clock, cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            logger.DrainingHere(tenants.Length, error is TimeoutException ? $"No answer came within {patience.TotalSeconds} s." : error.Message);
            drain = DrainHere(tenants);
        }
        finally
        {
            _ = isFull ? FreeSlotAsync(drain) : Task.CompletedTask;

            // Or a late failure would be reported as unobserved.
            _ = sending.ContinueWith(sent => sent.Exception, CancellationToken.None, default, TaskScheduler.Default);
        }
    }

    private async Task<Task> SendAsync(HttpTarget endpoint, string[] tenants)
    {
        using var timeout = new CancellationTokenSource(HintSender.AnswerTimeout, clock);
        return await endpoint.DispatchAsync(tenants, timeout.Token);
    }

    private Task DrainHere(string[] tenants)
    {
        // Not disposed: it has no timer, and a waiter may cancel it at any time.
        var giveBack = new CancellationTokenSource();
        var drain = here.DrainAsync(tenants, giveBack.Token);
        _drainedHere[drain] = giveBack;
        _ = drain.ContinueWith(ended => _drainedHere.TryRemove(ended, out _), CancellationToken.None, default, TaskScheduler.Default);
        return drain;
    }

    private async Task FreeSlotAsync(Task drain)
    {
        await drain.WaitAsync(LongestSlotHold, clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _slots.Release();
    }
}
