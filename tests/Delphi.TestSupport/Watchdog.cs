using System.Diagnostics;

namespace Delphi.TestSupport;

/// <summary>Runs a server under a shell, which kills it when the shell's input is closed.</summary>
internal static class Watchdog
{
    // However this process ends, the kernel closes the shell's input, and the shell then kills the server.
    private const string Script = """
        "$@" </dev/null 2>&1 &
        exec >/dev/null 2>&1
        trap '' INT QUIT HUP TERM
        read -r _
        kill -9 $!
        wait
        """;

    /// <summary>All that the server says comes on the shell's standard output.</summary>
    public static ProcessStartInfo Command(string name, params string[] server) =>
        new("/bin/sh", ["-c", Script, $"delphi-{name}-watchdog", .. server]) { RedirectStandardInput = true, RedirectStandardOutput = true };
}
