using System.Buffers.Text;
using System.Text;
using Azure;
using Azure.Storage.Queues;
using Azure.Storage.Queues.Models;
using Delphi.Tenancy.Alarms;

namespace Delphi.Functions.Alarms;

/// <summary>Alarms as delayed messages in an Azure Storage queue.</summary>
internal sealed class StorageAlarmQueue(QueueClient queue) : IAlarmQueue
{
    // A message would otherwise expire after seven days, whether or not it has appeared.
    private static readonly TimeSpan NeverExpires = TimeSpan.FromSeconds(-1);

    // The query may be a signature.
    public string Name { get; } = queue.Uri.GetLeftPart(UriPartial.Path);

    public TimeSpan LongestDelay => TimeSpan.FromDays(7) - TimeSpan.FromHours(1);

    /// <summary>The trigger takes off one layer of Base64 unless host.json says otherwise, and the user's client may add one.</summary>
    public static string Decode(string message)
    {
        while (message.Length > 0 && Base64.IsValid(message))
        {
            message = Encoding.UTF8.GetString(Convert.FromBase64String(message));
        }

        return message;
    }

    public async Task SendAsync(string message, TimeSpan delay, CancellationToken cancellation)
    {
        // The service takes whole seconds, and an alarm had better be early.
        var (text, seconds) = (Convert.ToBase64String(Encoding.UTF8.GetBytes(message)), TimeSpan.FromSeconds((long)delay.TotalSeconds));
        try
        {
            await queue.SendMessageAsync(text, seconds, NeverExpires, cancellation);
        }
        catch (RequestFailedException error) when (error.ErrorCode == QueueErrorCode.QueueNotFound)
        {
            await queue.CreateIfNotExistsAsync(cancellationToken: cancellation);
            await queue.SendMessageAsync(text, seconds, NeverExpires, cancellation);
        }
    }
}
