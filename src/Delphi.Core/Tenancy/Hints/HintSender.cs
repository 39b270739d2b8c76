using System.Diagnostics.CodeAnalysis;
using Delphi.Runtime.Notifications;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Hints;

/// <summary>
/// Turns hints into dispatches. A tenant's hints go as one while an earlier one is on its way, and tenants take turns, so a
/// busy one cannot crowd out the rest.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never used, and hints may still be under way at disposal.")]
internal sealed class HintSender(Lazy<IDispatchTarget> target, TimeProvider clock, ILogger<HintSender> logger) : IWorkAnnouncer
{
    public static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(30);

    private const int MaxTries = 6;

    private static readonly Backoff RetryBackoff = Backoff.Exponential(TimeSpan.FromMilliseconds(250));
    private static readonly TimeSpan Spacing = TimeSpan.FromMilliseconds(10);

    // A short drain keeps its slot to the end, which stops a thousand due tenants from all queueing for connections at once.
    private static readonly TimeSpan LongestSlotHold = TimeSpan.FromMilliseconds(250);

    private readonly SemaphoreSlim _slots = new(16);
    private readonly Lock _lock = new();

    // A tenant is here while a loop is sending for it. The value is its hint that has not left yet, if it has one.
    private readonly Dictionary<string, TaskCompletionSource?> _tenants = [];
    private readonly Dictionary<Task, string> _untried = [];

    public void Announce(string tenant)
    {
        OwnHints.Note(tenant);
        _ = SendAsync(tenant);
    }

    /// <summary>Hints, and gives a task that ends once the hint has been tried. It never fails.</summary>
    public Task SendAsync(string tenant)
    {
        lock (_lock)
        {
            if (!_tenants.TryGetValue(tenant, out var hint))
            {
                ThreadPool.UnsafeQueueUserWorkItem(
                    static with => _ = with.Sender.ServeAsync(with.Tenant), (Sender: this, Tenant: tenant), preferLocal: false);
            }

            if (hint is null)
            {
                hint = _tenants[tenant] = new(TaskCreationOptions.RunContinuationsAsynchronously);
                _untried.Add(hint.Task, tenant);
            }

            return hint.Task;
        }
    }

    public Task FlushAsync(CancellationToken cancellation)
    {
        lock (_lock)
        {
            return Task.WhenAll(_untried.Keys).WaitAsync(cancellation);
        }
    }

    public Task WhenSent(Func<string, bool> includes)
    {
        lock (_lock)
        {
            return Task.WhenAll(_untried.Where(hint => includes(hint.Value)).Select(hint => hint.Key));
        }
    }

    private async Task ServeAsync(string tenant)
    {
        var failures = 0;
        while (failures > 0 || HasHint(tenant))
        {
            failures = await TryDispatchAsync(tenant, isLastTry: failures + 1 == MaxTries) ? 0 : failures + 1;
            if (failures > 0)
            {
                // Whoever hints meanwhile has nothing to gain from waiting for the next try.
                using var retrying = new CancellationTokenSource(RetryBackoff.Before(failures, Random.Shared.NextDouble()), clock);
                while (!retrying.IsCancellationRequested)
                {
                    await Task.Delay(Spacing * 5, clock);
                    MarkTried(Take(tenant));
                }
            }
            else
            {
                await Task.Delay(Spacing, clock);
            }
        }
    }

    /// <summary>False if it is worth trying again.</summary>
    private async Task<bool> TryDispatchAsync(string tenant, bool isLastTry)
    {
        await _slots.WaitAsync();
        var hint = Take(tenant);
        var drain = Task.CompletedTask;
        try
        {
            using var timeout = new CancellationTokenSource(AnswerTimeout, clock);
            drain = await target.Value.DispatchAsync(tenant, timeout.Token);
            return true;
        }
        catch (Exception error) when (isLastTry || error is DispatchRefusedException)
        {
            logger.HintLost(tenant, error.Message);
            return true;
        }
        catch (Exception)
        {
            return false;
        }
        finally
        {
            MarkTried(hint);
            _ = FreeSlotAsync(drain);
        }
    }

    private async Task FreeSlotAsync(Task drain)
    {
        await drain.WaitAsync(LongestSlotHold, clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _slots.Release();
    }

    private bool HasHint(string tenant)
    {
        lock (_lock)
        {
            return _tenants[tenant] is not null || !_tenants.Remove(tenant);
        }
    }

    private TaskCompletionSource? Take(string tenant)
    {
        lock (_lock)
        {
            (var hint, _tenants[tenant]) = (_tenants[tenant], null);
            return hint;
        }
    }

    private void MarkTried(TaskCompletionSource? hint)
    {
        if (hint is not null)
        {
            lock (_lock)
            {
                _untried.Remove(hint.Task);
            }

            hint.SetResult();
        }
    }
}
