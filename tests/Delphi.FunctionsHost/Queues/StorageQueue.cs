using System.Text.RegularExpressions;
using Azure;
using Azure.Core.Pipeline;
using Azure.Storage.Queues;

namespace Delphi.FunctionsHost.Queues;

/// <summary>Opens storage queues, with clients that leave a message's text as it is stored.</summary>
internal static partial class StorageQueue
{
    private static readonly QueueClientOptions Options = new()
    {
        Transport = new HttpClientTransport(new SocketsHttpHandler { UseProxy = false }),

        // The default retries would hold up a host that stops during an outage for half a minute.
        Retry = { MaxRetries = 2, Delay = TimeSpan.FromMilliseconds(50), NetworkTimeout = TimeSpan.FromSeconds(10) },
    };

    public static QueueClient Open(string connection, string name) => new(connection, name, Options);

    public static bool IsValidName(string name) => name.Length is >= 3 and <= 63 && Name().IsMatch(name);

    public static bool IsValidConnection(string? connection)
    {
        try
        {
            _ = new QueueServiceClient(connection, Options);
            return true;
        }
        catch (Exception exception) when (exception is FormatException or ArgumentException)
        {
            return false;
        }
    }

    /// <summary>Whether storage refused or could not be reached. A client that has used up its retries throws them all together.</summary>
    public static bool IsFailure(Exception exception) =>
        exception is RequestFailedException or AggregateException or IOException or OperationCanceledException;

    public static bool IsMissing(Exception exception) => exception is RequestFailedException { ErrorCode: "QueueNotFound" };

    [GeneratedRegex("^[a-z0-9]+(-[a-z0-9]+)*$")]
    private static partial Regex Name();
}
