using System.Diagnostics;
using System.Runtime.Versioning;

namespace Delphi.Testing.Postgres;

/// <summary>Runs the server through <c>pg_ctl</c>, which sheds an administrator's rights as Postgres demands.</summary>
[SupportedOSPlatform("windows")]
internal sealed class WindowsServerProcess : IServerProcess
{
    private readonly SafeJobHandle _job;
    private readonly Process _starter;
    private readonly Func<string, ProcessStartInfo> _stop;

    public WindowsServerProcess(Binaries binaries, Cluster cluster, ServerAccount account, int port)
    {
        var (data, log) = (cluster.ServerPath(Cluster.Data), cluster.ServerPath(Cluster.Log));
        _stop = mode => account.CommandFor(binaries.PgCtl, "stop", "-D", data, "-m", mode, "-w");
        _job = SafeJobHandle.Create();
        _starter = Process.Start(
            account.CommandFor(binaries.PgCtl, "start", "-D", data, "-l", log, "-o", $"-p {port}", "-s", "-w", "-t", "120"))!;
        try
        {
            // pg_ctl first runs the server to ask its version, which leaves time for this.
            _job.Add(_starter);
        }
        catch
        {
            _starter.Kill(entireProcessTree: true);
            throw;
        }
    }

    public bool HasFailed => _starter.HasExited && _starter.ExitCode != 0;

    public async Task StopAsync(bool crash)
    {
        // Closing the job ends whatever pg_ctl could not.
        using var job = _job;
        using var starter = _starter;
        await Command.TryAsync(_stop(crash ? "immediate" : "fast"), CancellationToken.None).ConfigureAwait(false);
        await job.EndAllAsync().ConfigureAwait(false);
    }
}
