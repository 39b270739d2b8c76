namespace Delphi.Tenancy.Alarms;

/// <summary>A queue of delayed messages, each of which starts the app if it has scaled to zero.</summary>
internal interface IAlarmQueue
{
    /// <summary>Tells it from other queues, and holds no secret.</summary>
    string Name { get; }

    TimeSpan LongestDelay { get; }

    Task SendAsync(string message, TimeSpan delay, CancellationToken cancellation);
}
