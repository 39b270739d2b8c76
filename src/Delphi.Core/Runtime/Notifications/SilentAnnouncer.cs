namespace Delphi.Runtime.Notifications;

/// <summary>Says nothing, and leaves work for the timers to find.</summary>
internal sealed class SilentAnnouncer : IWorkAnnouncer
{
    public void Announce(string tenant)
    {
    }

    public Task FlushAsync(CancellationToken cancellation) => Task.CompletedTask;

    public Task WhenSent(Func<string, bool> includes) => Task.CompletedTask;
}
