using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Sql;

namespace Delphi.Runtime.Notifications;

/// <summary>LISTEN and NOTIFY. Sending is a transaction of its own, since NOTIFY takes a server-wide lock at commit.</summary>
internal sealed class PostgresChannel(Database database, string channel) : INotificationChannel
{
    public string Name => "LISTEN/NOTIFY";

    public Task PublishAsync(IReadOnlyCollection<string> messages, CancellationToken cancellation) =>
        database.ExecuteAsync("SELECT pg_notify($1, message) FROM unnest($2) message", [channel, messages.ToArray()], cancellation);

    public async Task ListenAsync(Action onListening, Action<string> onMessage, CancellationToken cancellation)
    {
        using var pooled = await database.OpenAsync(ConnectionPurpose.General, database.ClientDeadline(cancellation));
        pooled.Reusable = false;
        pooled.Connection.Notification += (_, notification) => onMessage(notification.Payload);
        await Statement.RunAsync(pooled.Connection, [Statement.Command($"LISTEN {channel}")], cancellation);
        onListening();
        while (true)
        {
            await pooled.Connection.WaitAsync(cancellation);
        }
    }
}
