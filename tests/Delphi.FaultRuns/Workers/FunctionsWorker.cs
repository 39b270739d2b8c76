using Delphi.FunctionsHost;

namespace Delphi.FaultRuns.Workers;

/// <summary>The bank as a Functions app behind a test host of its own, which fires its timers.</summary>
internal sealed class FunctionsWorker : IWorkerProcess
{
    private static readonly string[] Timers = ["DelphiWake", "DelphiCron", "DelphiTimeouts"];

    private readonly CancellationTokenSource _stopping = new();
    private readonly FunctionsTestHost _host;
    private readonly TextWriter _log;
    private readonly Task _ticking;

    private FunctionsWorker(FunctionsTestHost host, TextWriter log)
    {
        (_host, _log) = (host, log);
        _ticking = Task.WhenAll(Timers.Select(TickAsync));
    }

    public Uri Address => _host.Address;

    public bool HasExited => _host.ProcessId is null;

    public static async Task<IWorkerProcess> StartAsync(string app, Dictionary<string, string> settings, TextWriter log)
    {
        // The test host fires a timer when told to, but wants a schedule for it.
        Array.ForEach(Timers, timer => settings[$"{timer}Schedule"] = "* * * * * *");
        settings["AzureWebJobs.DelphiListener.Disabled"] = "true";
        return new FunctionsWorker(await FunctionsTestHost.StartAsync(app, new() { Settings = settings }), log);
    }

    public Task KillAsync() => _host.KillAsync();

    public Task FreezeAsync() => Task.Run(_host.Freeze);

    public Task ThawAsync() => Task.Run(_host.Thaw);

    public async ValueTask DisposeAsync()
    {
        using var stopping = _stopping;
        await stopping.CancelAsync();
        await _host.DisposeAsync();
        await _ticking;
        await _log.WriteLineAsync(string.Join('\n', _host.Logs));
    }

    private async Task TickAsync(string timer)
    {
        try
        {
            while (true)
            {
                await _host.InvokeTimerAsync(timer);
                await Task.Delay(Fleet.TimerPeriod, _stopping.Token);
            }
        }
        catch (Exception error) when (error is OperationCanceledException || HasExited)
        {
            // This life is over.
        }
    }
}
