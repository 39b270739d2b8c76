namespace Delphi.Runtime.Notifications;

/// <summary>Tells other processes that a tenant has work. Only ever a hint: nothing depends on its arriving.</summary>
internal interface IWorkAnnouncer
{
    void Announce(string tenant);

    /// <summary>Waits until what has been announced so far is on its way.</summary>
    Task FlushAsync(CancellationToken cancellation);

    /// <summary>The same for some tenants only. It never fails.</summary>
    Task WhenSent(Func<string, bool> includes);
}
