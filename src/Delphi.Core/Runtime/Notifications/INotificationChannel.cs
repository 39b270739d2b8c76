namespace Delphi.Runtime.Notifications;

/// <summary>Carries tenants' ids between processes. Any message may be lost.</summary>
internal interface INotificationChannel
{
    /// <summary>What the log calls it.</summary>
    string Name { get; }

    Task PublishAsync(IReadOnlyCollection<string> messages, CancellationToken cancellation);

    /// <summary>Passes messages on until it is cancelled or its connection fails.</summary>
    /// <param name="onListening">Called once messages can arrive.</param>
    /// <param name="onMessage">Called for each.</param>
    /// <param name="cancellation">Ends the listening.</param>
    Task ListenAsync(Action onListening, Action<string> onMessage, CancellationToken cancellation);
}
