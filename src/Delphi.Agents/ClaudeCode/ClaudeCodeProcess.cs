using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace Delphi.Agents.ClaudeCode;

/// <summary>Runs the program without a shell, and kills it with its descendants if it is cancelled.</summary>
internal static class ClaudeCodeProcess
{
    private const int LongestErrors = 1500;

    private static readonly TimeSpan LastOutput = TimeSpan.FromSeconds(3);
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    // An agent that can run commands can read its environment, and these hold the host's keys and passwords.
    private static readonly string[] HostSettings = ["Delphi__", "DelphiWorker__", "ConnectionStrings__", "Delphi:", "ConnectionStrings:"];

    /// <summary>Gives its exit code, and the end of what it wrote to standard error.</summary>
    public static async Task<(int ExitCode, string Errors)> RunAsync(
        ClaudeCodeOptions options, IEnumerable<string> arguments, string prompt, Action<string> onLine, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using var process = Start(options, arguments);
        using var stopReading = new CancellationTokenSource();
        var errors = "";
        var reading = Task.WhenAll(
            ReadAsync(process.StandardOutput, onLine, stopReading.Token),
            ReadAsync(process.StandardError, line => errors = Tail($"{errors}\n{line}"), stopReading.Token));
        try
        {
            _ = WriteAsync(process.StandardInput, prompt, cancellation);
            await process.WaitForExitAsync(cancellation);
        }
        finally
        {
            if (!process.HasExited)
            {
                process.Kill(entireProcessTree: true);
            }

            // Something that it left running in the background may hold the pipes open.
            stopReading.CancelAfter(LastOutput);
            await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return (process.ExitCode, errors.Trim());
    }

    private static string Tail(string text) => text[^Math.Min(text.Length, LongestErrors)..];

    // Azure repeats each app setting behind a prefix.
    private static bool IsHostSetting(string name) => HostSettings.Any(setting => name.Contains(setting, StringComparison.OrdinalIgnoreCase));

    private static Process Start(ClaudeCodeOptions options, IEnumerable<string> arguments)
    {
        // Windows would run these through cmd.exe, which reads its arguments as commands.
        if (Path.GetExtension(options.Program).ToUpperInvariant() is ".CMD" or ".BAT")
        {
            throw new NonRetryableException($"'{options.Program}' would be run by a shell. Name the claude executable itself.");
        }

        var start = new ProcessStartInfo(options.Program, arguments)
        {
            WorkingDirectory = options.WorkingDirectory,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = Utf8,
            StandardOutputEncoding = Utf8,
            StandardErrorEncoding = Utf8,
        };
        foreach (var name in start.Environment.Keys.Where(IsHostSetting).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (name, value) in options.Environment)
        {
            if (value is null)
            {
                start.Environment.Remove(name);
            }
            else
            {
                start.Environment[name] = value;
            }
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InvalidOperationException($"Claude Code could not be started. Check Program and WorkingDirectory. {error.Message}", error);
        }
    }

    private static async Task WriteAsync(StreamWriter input, string prompt, CancellationToken cancellation)
    {
        try
        {
            await using var closed = input;
            await input.WriteAsync(prompt.AsMemory(), cancellation);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
        {
            // It ended without reading its prompt, and its exit says why.
        }
    }

    private static async Task ReadAsync(StreamReader output, Action<string> onLine, CancellationToken cancellation)
    {
        using var closed = output;
        while (await output.ReadLineAsync(cancellation) is { } line)
        {
            onLine(line);
        }
    }
}
