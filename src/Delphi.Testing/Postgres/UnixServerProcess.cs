using System.Diagnostics;

namespace Delphi.Testing.Postgres;

/// <summary>
/// Runs the server under a shell that waits for a signal's name on a pipe. However this process ends, the kernel closes the pipe,
/// and the shell then ends the server and deletes temporary data.
/// </summary>
internal sealed class UnixServerProcess : IServerProcess
{
    // The signal is repeated because the server ignores it until it has set up its handlers.
    private const string Watchdog = """
        log=$1 scratch=$2
        shift 2
        exec 2>>"$log"
        "$@" </dev/null &
        server=$!
        set +m
        exec >/dev/null 2>&1
        trap '' INT QUIT HUP TERM
        read -r signal
        while kill -s "${signal:-QUIT}" "$server"; do sleep 0.02; done
        if [ -z "$signal" ] && [ -n "$scratch" ]; then rm -rf "$scratch"; fi
        """;

    private readonly Process _shell;
    private readonly Task _serverGone;
    private int _signalled;

    public UnixServerProcess(Binaries binaries, Cluster cluster, ServerAccount account, int port)
    {
        string[] arguments =
        [
            "delphi-postgres-watchdog", cluster.ServerPath(Cluster.Log), cluster.IsTemporary ? cluster.Home : "",
            binaries.Postgres, "-D", cluster.ServerPath(Cluster.Data), "-p", $"{port}",
        ];

        // Ctrl+C must not reach the server while its owner is still shutting down. macOS has no setsid, but its shell has job control.
        var setsid = Array.Find(["/usr/bin/setsid", "/bin/setsid"], File.Exists);
        _shell = Process.Start(setsid is null
            ? account.CommandFor("/bin/sh", ["-c", "set -m\n" + Watchdog.ReplaceLineEndings("\n"), .. arguments])
            : account.CommandFor(setsid, ["/bin/sh", "-c", Watchdog.ReplaceLineEndings("\n"), .. arguments]))!;
        _serverGone = WatchAsync();
    }

    public bool HasFailed => _serverGone.IsCompleted;

    public async Task StopAsync(bool crash)
    {
        using var shell = _shell;
        Signal(crash ? "QUIT" : "INT");
        try
        {
            await Task.WhenAll(_serverGone, shell.WaitForExitAsync()).WaitAsync(TimeSpan.FromMinutes(1)).ConfigureAwait(false);
        }
        catch (TimeoutException)
        {
            shell.Kill(entireProcessTree: true);
            await shell.WaitForExitAsync().ConfigureAwait(false);
        }
    }

    private async Task WatchAsync()
    {
        // Only the server's processes hold this pipe, so it ends when the last of them does.
        using var output = _shell.StandardOutput;
        await output.BaseStream.CopyToAsync(Stream.Null).ConfigureAwait(false);

        // Dismiss the shell now: later, the server's id may belong to another process.
        Signal("QUIT");
    }

    private void Signal(string name)
    {
        if (Interlocked.Exchange(ref _signalled, 1) == 1)
        {
            return;
        }

        try
        {
            using var input = _shell.StandardInput;
            input.WriteLine(name);
        }
        catch (IOException)
        {
            // The shell has already gone.
        }
    }
}
