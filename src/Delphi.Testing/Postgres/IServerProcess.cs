namespace Delphi.Testing.Postgres;

/// <summary>One run of the server, tied to the life of this process.</summary>
internal interface IServerProcess
{
    /// <summary>Whether the server gave up while starting.</summary>
    bool HasFailed { get; }

    /// <summary>Ends the server and all its processes, and releases what was held for it. Called exactly once.</summary>
    Task StopAsync(bool crash);
}
