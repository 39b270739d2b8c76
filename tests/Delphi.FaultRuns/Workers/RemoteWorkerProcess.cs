using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Workers;

/// <summary>The process that makes one tenant's wires. It reaches the fleet over HTTP, and has no way to Postgres.</summary>
internal sealed class RemoteWorkerProcess(BankBuilds builds, string logFolder) : IAsyncDisposable
{
    public const string Name = "wire-room";

    /// <summary>What it calls itself at the provider. The fleet's workers count from 0.</summary>
    public const int Number = -1;

    private readonly TextWriter _log = TextWriter.Synchronized(new StreamWriter(Path.Combine(logFolder, "remote.log")) { AutoFlush = true });
    private readonly DirectoryInfo _keys = Directory.CreateTempSubdirectory("delphi-remote-worker-");
    private Dictionary<string, string> _settings = [];
    private string _build = builds.First;
    private IWorkerProcess? _process;

    public bool IsCurrent => _build == builds.Current;

    public async Task StartAsync(Api api, BankTenant tenant, Uri testbed)
    {
        var invitation = await api.RetryAsync(HttpMethod.Post, $"{tenant.Id}/workers", new { name = Name, labels = (string[])["wires"] });
        _settings = new()
        {
            ["DOTNET_TC_CallCountThreshold"] = Fleet.CallsBeforeOptimizing,
            ["DelphiWorker__Url"] = $"{testbed}api/tenants/{tenant.Id}",
            ["DelphiWorker__Token"] = invitation.GetProperty("token").GetString()!,
            ["DelphiWorker__KeyDirectory"] = _keys.FullName,
            ["DelphiWorker__ShutdownGrace"] = "00:00:00.05",
            ["Bank__Testbed"] = $"{testbed}",
            ["Bank__Worker"] = $"{Number}",
            ["Logging__LogLevel__Default"] = "Warning",
        };
        await LaunchAsync();
    }

    public async Task KillAsync(TimeSpan downFor)
    {
        await EndAsync(kill: true);
        await Task.Delay(downFor);
        await LaunchAsync();
    }

    public async Task UpgradeAsync()
    {
        await EndAsync(kill: false);
        _build = builds.Current;
        await LaunchAsync();
    }

    public void ThrowIfExited()
    {
        if (_process!.HasExited)
        {
            throw new InvalidOperationException($"The remote worker has exited by itself. See {logFolder}.");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await using (var process = _process)
        {
            await (process?.KillAsync() ?? Task.CompletedTask);
        }

        await _log.DisposeAsync();
        _keys.Delete(recursive: true);
    }

    private async Task LaunchAsync() => _process = await WebWorker.StartAsync(_build, "Remote", _settings, _log);

    private async Task EndAsync(bool kill)
    {
        ThrowIfExited();
        await using var process = _process!;
        _process = null;
        await (kill ? process.KillAsync() : Task.CompletedTask);
    }
}
