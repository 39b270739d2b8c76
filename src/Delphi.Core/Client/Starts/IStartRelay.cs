using Delphi.Model.State;

namespace Delphi.Client.Starts;

/// <summary>A place outside the process where buffered starts wait, so that they outlive it.</summary>
internal interface IStartRelay
{
    /// <summary>False if the relay is away or full. It may then have the start all the same.</summary>
    Task<bool> TryAddAsync(string tenant, NewRun run);

    /// <summary>Whether a start made at this time, in Unix milliseconds, may still be in the relay.</summary>
    Task<bool> MayHoldAsync(long startedAt);

    /// <summary>Moves to Postgres what nobody else is moving, including what a dead process had taken. It never fails.</summary>
    Task FlushAsync();
}
