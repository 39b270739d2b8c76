using Azure.Storage.Queues;
using Azure.Storage.Queues.Models;
using Delphi.FunctionsHost.Listeners;
using Delphi.FunctionsHost.Metadata;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Queues;

/// <summary>Polls one function's queue. It never creates the queue, and the end of an invocation does not cut a wait short.</summary>
internal sealed class QueueListener(FunctionInfo function, QueueOptions options, TimeSpan lease, ListenerSet listeners)
{
    private readonly QueueClient _queue = StorageQueue.Open(function.QueueConnection!, function.QueueName!);

    public async Task RunAsync()
    {
        var backoff = new PollingBackoff(options.MaxPollingInterval);
        List<Task> deliveries = [];
        while (listeners.IsListening)
        {
            var batch = await ReceiveAsync();
            if (batch.Length == 0)
            {
                await listeners.PauseAsync(backoff.Next());
                continue;
            }

            backoff.Reset();
            deliveries.AddRange(batch.Select(message => new Delivery(function, _queue, message, options, lease, listeners).RunAsync()));
            while (deliveries.Count > options.NewBatchThreshold)
            {
                var ended = await Task.WhenAny(deliveries);
                deliveries.Remove(ended);
                await ended;
            }
        }

        await Task.WhenAll(deliveries);
    }

    // Never cancelled, since storage may have hidden the messages already.
    private async Task<QueueMessage[]> ReceiveAsync()
    {
        try
        {
            return await _queue.ReceiveMessagesAsync(options.BatchSize, lease);
        }
        catch (Exception exception) when (StorageQueue.IsFailure(exception))
        {
            if (!StorageQueue.IsMissing(exception))
            {
                listeners.Log.Add("host", LogLevel.Warning, $"Polling '{_queue.Name}' failed: {exception.GetBaseException().Message}");
            }

            return [];
        }
    }
}
