using Delphi.FaultRuns.Services;
using Delphi.FunctionsHost;

namespace Delphi.FaultRuns.Workers;

/// <summary>The bank as a Functions app behind a test host of its own, which either fires its timers or brings it alarms.</summary>
internal sealed class FunctionsWorker : IWorkerProcess
{
    private static readonly string[] Timers = ["DelphiWake", "DelphiCron", "DelphiTimeouts"];

    // How long an alarm stays hidden that a dead or cut-off host had taken. Azure's ten minutes would be a long wait.
    private static readonly TimeSpan QueueLease = TimeSpan.FromSeconds(10);

    private readonly CancellationTokenSource _stopping = new();
    private readonly FunctionsTestHost _host;
    private readonly TextWriter _log;
    private readonly Task _ticking;

    private FunctionsWorker(FunctionsTestHost host, TextWriter log, string[] timers)
    {
        (_host, _log) = (host, log);
        _ticking = Task.WhenAll(timers.Select(TickAsync));
    }

    public Uri Address => _host.Address;

    public bool HasExited => _host.ProcessId is null;

    public static async Task<IWorkerProcess> StartAsync(string app, Dictionary<string, string> settings, TextWriter log, StorageRelay? storage)
    {
        // The test host fires a timer only when told to. Delphi reads the schedules, to know how much it may leave to the timers.
        Array.ForEach(Timers, timer => settings[$"{timer}Schedule"] = storage is null ? "* * * * * *" : "0 */10 * * * *");
        settings["AzureWebJobs.DelphiListener.Disabled"] = "true";
        if (storage is not null)
        {
            settings["AzureWebJobsStorage"] = storage.ConnectionString;
            settings["DelphiAlarmQueue"] = "delphi-alarms";
            settings["AzureFunctionsJobHost__extensions__queues__maxPollingInterval"] = "00:00:00.5";
            settings["Delphi__Alarms__Lead"] = "00:00:01";
            settings["Delphi__Alarms__Period"] = "00:00:02";
            settings["Delphi__Http__LongestPollPause"] = "00:00:02";
        }

        var host = await FunctionsTestHost.StartAsync(app, new() { Settings = settings, QueueLease = QueueLease });
        return new FunctionsWorker(host, log, storage is null ? Timers : []);
    }

    // The whole instance is lost, so nobody gives back the alarms that it had.
    public Task KillAsync() => _host.CrashAsync();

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
