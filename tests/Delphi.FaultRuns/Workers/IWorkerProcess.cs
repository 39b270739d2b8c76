namespace Delphi.FaultRuns.Workers;

/// <summary>One life of a worker. Disposing of it asks it to stop, as a deploy does.</summary>
internal interface IWorkerProcess : IAsyncDisposable
{
    Uri Address { get; }

    bool HasExited { get; }

    Task KillAsync();

    Task FreezeAsync();

    Task ThawAsync();
}
