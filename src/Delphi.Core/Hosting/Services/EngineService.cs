using Delphi.Hosting.Modes;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace Delphi.Hosting.Services;

/// <summary>Runs the engine for as long as the host does, and stops it gracefully.</summary>
internal sealed class EngineService(IHostingMode mode, IOptions<DelphiOptions> options) : IHostedLifecycleService, IDisposable
{
    private static readonly TimeSpan LastAnnouncements = TimeSpan.FromSeconds(3);

    private readonly CancellationTokenSource _stopClaiming = new();
    private readonly CancellationTokenSource _giveBack = new(Timeout.InfiniteTimeSpan, EngineClock.Clock);
    private Task _working = Task.CompletedTask;

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        _working = options.Value.ClientOnly ? Task.CompletedTask : mode.WorkAsync(new(_stopClaiming.Token, _giveBack.Token));
        return Task.CompletedTask;
    }

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // Before any service stops, since the web server waits for the drains that its requests are running.
    public Task StoppingAsync(CancellationToken cancellationToken)
    {
        _giveBack.CancelAfter(options.Value.Worker.ShutdownGrace);
        return _stopClaiming.CancelAsync();
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        // When the host's shutdown timeout ends first, giving the steps back is still quicker than letting their leases run out.
        await using var timedOut = cancellationToken.Register(_giveBack.Cancel);
        await _stopClaiming.CancelAsync();
        await _working;
    }

    // After every service has stopped, since a request that was under way may have started a run.
    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        using var timeout = new CancellationTokenSource(LastAnnouncements, EngineClock.Clock);
        await mode.Announcer.FlushAsync(timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // The sources are not disposed: a host that is disposed without being stopped leaves its worker winding down on them.
    public void Dispose()
    {
        _stopClaiming.Cancel();
        _giveBack.Cancel();
    }
}
