using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using Delphi.Testing.Postgres;

namespace Delphi.TestSupport;

/// <summary>Runs a server under a shell, which kills it when this is disposed.</summary>
internal sealed class Watchdog : IAsyncDisposable
{
    // However this process ends, the kernel closes the shell's input, and the shell then kills the server.
    private const string Script = """
        scratch=$1
        shift
        "$@" </dev/null 2>&1 &
        exec >/dev/null 2>&1
        trap '' INT QUIT HUP TERM
        read -r _
        kill -9 $!
        wait
        [ -z "$scratch" ] || rm -rf "$scratch"
        """;

    private readonly Process _shell;

    private Watchdog(Process shell) => _shell = shell;

    /// <summary>Looks on the PATH and then in the other folders. Null on Windows, which has no such shell.</summary>
    public static string? Find(string program, params string[] folders) => OperatingSystem.IsWindows()
        ? null
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Concat(folders)
            .Select(folder => Path.Join(folder, program)).FirstOrDefault(File.Exists);

    /// <summary>Starts a server on a port that no other socket is given by chance, so that it can stop and come back there.</summary>
    public static async Task<T> OnFreePortAsync<T>(Func<int, Task<T>> start)
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                return await start(Launcher.FreePort());
            }
            catch (Exception error) when (tries < 3 && error is IOException or SocketException)
            {
                // Somebody else may have taken the port since it was found free.
            }
        }
    }

    /// <param name="name">What the server is called in errors and in the list of processes.</param>
    /// <param name="command">Its program and arguments.</param>
    /// <param name="ready">What it prints once it listens.</param>
    /// <param name="scratch">A folder to delete after it has ended.</param>
    /// <param name="variables">Further environment variables.</param>
    /// <exception cref="IOException">It ended before it was ready.</exception>
    public static async Task<Watchdog> StartAsync(
        string name, string[] command, string ready, string scratch = "", Dictionary<string, string>? variables = null)
    {
        var start = new ProcessStartInfo("/bin/sh", ["-c", Script, $"delphi-{name}-watchdog", scratch, .. command])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        foreach (var (variable, value) in variables ?? [])
        {
            start.Environment[variable] = value;
        }

        var watchdog = new Watchdog(Process.Start(start)!);
        try
        {
            await watchdog.UntilReadyAsync(name, ready).WaitAsync(TimeSpan.FromMinutes(1));
            return watchdog;
        }
        catch
        {
            await watchdog.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var shell = _shell;
        shell.StandardInput.Close();
        await shell.WaitForExitAsync();
    }

    private async Task UntilReadyAsync(string name, string ready)
    {
        var (output, said) = (_shell.StandardOutput, new StringBuilder());
        while (await output.ReadLineAsync() is { } line)
        {
            said.AppendLine(line);
            if (line.Contains(ready, StringComparison.Ordinal))
            {
                // A full pipe would stall the server.
                _ = output.BaseStream.CopyToAsync(Stream.Null);
                return;
            }
        }

        throw new IOException($"{name} did not start.\n{said}");
    }
}
