using Delphi.Redis.Deployments;
using Delphi.Runtime.Notifications;
using StackExchange.Redis;

namespace Delphi.Redis.Notifications;

/// <summary>Publish and subscribe, on the channel that release 1 uses too.</summary>
internal sealed class RedisNotifications(RedisConnection redis, DeploymentIdentity identity) : INotificationChannel
{
    private readonly RedisChannel _channel = RedisChannel.Literal(redis.NameOf("hints"));

    public string Name => "Redis";

    public async Task PublishAsync(IReadOnlyCollection<string> messages, CancellationToken cancellation)
    {
        var subscriber = (await redis.Connection.WaitAsync(cancellation)).GetSubscriber();
        var id = await identity.GetAsync();
        await Task.WhenAll(messages.SelectMany(message => HintFilter.MessagesFor(message, id))
            .Select(message => subscriber.PublishAsync(_channel, message))).WaitAsync(cancellation);
    }

    public async Task ListenAsync(Action onListening, Action<string> onMessage, CancellationToken cancellation)
    {
        var connection = await redis.Connection.WaitAsync(cancellation);
        var subscriber = connection.GetSubscriber();
        var lost = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var filter = new HintFilter(identity);
        ChannelMessageQueue? queue = null;
        await identity.GetAsync();

        // The client would subscribe again by itself, but then nobody would know that messages had been missed.
        connection.ConnectionFailed += OnFailed;
        try
        {
            // Only a queue keeps the messages in order.
            queue = await subscriber.SubscribeAsync(_channel);
            queue.OnMessage(received =>
            {
                if (filter.Read(received.Message.ToString()) is { } message)
                {
                    onMessage(message);
                }
            });
            onListening();
            await lost.Task.WaitAsync(cancellation);
        }
        finally
        {
            connection.ConnectionFailed -= OnFailed;
            await (queue?.UnsubscribeAsync() ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        void OnFailed(object? sender, ConnectionFailedEventArgs failure) =>
            lost.TrySetException(new IOException($"The connection was lost ({failure.FailureType}).", failure.Exception));
    }
}
