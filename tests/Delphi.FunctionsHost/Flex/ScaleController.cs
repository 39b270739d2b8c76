using Azure.Storage.Queues;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Queues;
using Delphi.FunctionsHost.Timers;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Flex;

/// <summary>Watches the triggers of groups that have no instance, and starts one when there is work.</summary>
internal sealed class ScaleController(TimeSpan interval, HostLog log) : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task> _watches = [];

    public void WatchTimer(ScaleGroup group, NextTick next) => _watches.Add(WatchAsync(group, async () =>
    {
        await Task.Delay(next.Wait + TimeSpan.FromMilliseconds(1), _stop.Token);
        return next.IsDue;
    }));

    public void WatchQueue(ScaleGroup group, FunctionInfo function)
    {
        var queue = StorageQueue.Open(function.QueueConnection!, function.QueueName!);
        _watches.Add(WatchAsync(group, async () =>
        {
            await Task.Delay(interval, _stop.Token);
            return await HasVisibleMessageAsync(queue);
        }));
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(_watches);
        _stop.Dispose();
    }

    private async Task WatchAsync(ScaleGroup group, Func<Task<bool>> lookForWork)
    {
        try
        {
            while (true)
            {
                if (await lookForWork() && group.Wake() is { } instance)
                {
                    await instance.Gone.WaitAsync(_stop.Token);

                    // The work is still there, so an app that cannot start would be tried without pause.
                    await Task.Delay(instance.FailedToStart ? interval : TimeSpan.Zero, _stop.Token);
                }
            }
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
        }
    }

    // The real scaler also takes a queue that it cannot read for an empty one.
    private async Task<bool> HasVisibleMessageAsync(QueueClient queue)
    {
        try
        {
            return (await queue.PeekMessagesAsync(1, _stop.Token)).Value.Length > 0;
        }
        catch (Exception exception) when (StorageQueue.IsFailure(exception))
        {
            if (!StorageQueue.IsMissing(exception) && !_stop.IsCancellationRequested)
            {
                log.Add("platform", LogLevel.Warning, $"Looking into '{queue.Name}' failed: {exception.GetBaseException().Message}");
            }

            return false;
        }
    }
}
