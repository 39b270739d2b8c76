using Delphi.FaultRuns.Services;
using Delphi.Model.State;

namespace Delphi.FaultRuns.Load;

/// <summary>Reads runs past the engine, so that watching puts no load on the fleet. All who ask at about the same time share one query.</summary>
internal sealed class RunWatcher(Server server, string database)
{
    private readonly Lock _lock = new();
    private (List<Guid> Runs, Task<Dictionary<Guid, string>> States)? _next;

    /// <summary>Gives the state as it is after this call began, or null if there is no such run.</summary>
    public async Task<RunState?> ReadAsync(Guid run)
    {
        Task<Dictionary<Guid, string>> states;
        lock (_lock)
        {
            _next ??= ([], Task.Run(ReadNextAsync));
            _next.Value.Runs.Add(run);
            states = _next.Value.States;
        }

        return (await states).TryGetValue(run, out var state) ? RunState.Parse(state) : null;
    }

    private async Task<Dictionary<Guid, string>> ReadNextAsync()
    {
        await Task.Delay(50);
        List<Guid> runs;
        lock (_lock)
        {
            (runs, _next) = (_next!.Value.Runs, null);
        }

        const string Sql = "SELECT id, state FROM delphi.runs WHERE id = ANY ($1)";
        return (await server.QueryAsync(database, Sql, row => (row.GetGuid(0), row.GetString(1)), runs)).ToDictionary();
    }
}
