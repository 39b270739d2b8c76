using Delphi.Authoring.Methods;
using Delphi.Client.Runs;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Testing.Replays;

/// <summary>Replays runs one after another, and keeps what it finds.</summary>
internal sealed class ReplayTally(DelphiClient client)
{
    private const string Blocked = "The replay did not end. The method may be blocking on .Result or .Wait(), which never ends there.";

    private readonly List<ReplayProblem> _problems = [];
    private readonly List<NewStep> _newSteps = [];
    private int _checked;

    /// <summary>How long one run may take. It is longer than a client waits for its database.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(2);

    public ReplayReport Report => new(_checked, _problems, _newSteps);

    public async Task AddAsync(Guid run, string workflow, CancellationToken cancellation)
    {
        if (await ReplayAsync(run, cancellation) is not var (problem, inserted))
        {
            return;
        }

        _checked++;
        _problems.AddRange(problem is null ? [] : [new(run, workflow, problem)]);
        _newSteps.AddRange(inserted.Select(step => new NewStep(run, workflow, step)));
    }

    private async Task<ReplayForecast?> ReplayAsync(Guid run, CancellationToken cancellation)
    {
        var (methods, store) = (client.Services.GetRequiredService<MethodOperations>(), (await client.TenantAsync(cancellation)).Store);
        try
        {
            return await Task.Run(() => methods.CheckReplayAsync(store, run, cancellation), cancellation).WaitAsync(Patience, cancellation);
        }
        catch (TimeoutException)
        {
            return new(Blocked, []);
        }
    }
}
