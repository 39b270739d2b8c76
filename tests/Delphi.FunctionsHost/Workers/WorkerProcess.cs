using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Workers;

internal sealed class WorkerProcess : IAsyncDisposable
{
    private readonly Process _process;
    private readonly TaskCompletionSource<int> _exited = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Process? _watchdog;
    private bool _frozen;

    public WorkerProcess(ProcessStartInfo command, HostLog log)
    {
        command.RedirectStandardOutput = command.RedirectStandardError = true;
        _process = new() { StartInfo = command, EnableRaisingEvents = true };
        _process.OutputDataReceived += (_, line) => log.Add("stdout", LogLevel.Information, line.Data);
        _process.ErrorDataReceived += (_, line) => log.Add("stderr", LogLevel.Error, line.Data);
        _process.Exited += (_, _) => _exited.TrySetResult(_process.ExitCode);
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        Id = _process.Id;
        _watchdog = OperatingSystem.IsWindows() ? null : StartWatchdog(Id);
        _ = Exited.ContinueWith(_ => DismissWatchdog(), TaskScheduler.Default);
    }

    public int Id { get; }

    /// <summary>Gives the exit code.</summary>
    public Task<int> Exited => _exited.Task;

    public void Freeze() => SetFrozen(true);

    public void Thaw() => SetFrozen(false);

    public Task KillAsync()
    {
        if (!Exited.IsCompleted)
        {
            _process.Kill(entireProcessTree: true);
        }

        return Exited;
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();

        // This waits for the last of the output, which a grandchild could hold open for ever.
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        await _process.WaitForExitAsync(timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill", SetLastError = true)]
    private static extern int Signal(int processId, int signal);

    // A worker outlives a host that crashes. This shell's input ends when the host's process does, however that happens.
    private static Process? StartWatchdog(int workerId) => Process.Start(
        new ProcessStartInfo("/bin/sh", ["-c", $"trap '' INT; read line; kill -9 {workerId}"]) { RedirectStandardInput = true });

    private void SetFrozen(bool frozen)
    {
        if (frozen == _frozen || Exited.IsCompleted)
        {
            return;
        }

        var (stop, resume) = OperatingSystem.IsLinux() ? (19, 18)
            : OperatingSystem.IsMacOS() ? (17, 19)
            : throw new PlatformNotSupportedException("Freezing a worker needs Linux or macOS.");
        if (Signal(Id, frozen ? stop : resume) != 0 && !_process.HasExited)
        {
            throw new Win32Exception(Marshal.GetLastPInvokeError());
        }

        _frozen = frozen;
    }

    // At once, since the worker's id may be given to another process.
    private void DismissWatchdog()
    {
        _watchdog?.Kill();
        _watchdog?.Dispose();
    }
}
