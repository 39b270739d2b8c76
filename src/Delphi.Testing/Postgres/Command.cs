using System.ComponentModel;
using System.Diagnostics;

namespace Delphi.Testing.Postgres;

/// <summary>Runs a program to its end.</summary>
internal static class Command
{
    public static ProcessStartInfo For(string program, params IEnumerable<string> arguments) => new(program, arguments)
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        CreateNoWindow = true,
    };

    /// <summary>The program's output, or null if it is missing or fails.</summary>
    public static async Task<string?> TryAsync(ProcessStartInfo command, CancellationToken ct)
    {
        var (succeeded, output, _) = await ExecuteAsync(command, ct).ConfigureAwait(false);
        return succeeded ? output.Trim() : null;
    }

    /// <summary>Throws <paramref name="failure"/>, followed by the program's own words, if it is missing or fails.</summary>
    public static async Task RunAsync(ProcessStartInfo command, string failure, CancellationToken ct)
    {
        var (succeeded, output, errors) = await ExecuteAsync(command, ct).ConfigureAwait(false);
        if (!succeeded)
        {
            throw new InvalidOperationException($"{failure}\n{(errors.Length > 0 ? errors : output).Trim()}");
        }
    }

    private static async Task<(bool Succeeded, string Output, string Errors)> ExecuteAsync(ProcessStartInfo command, CancellationToken ct)
    {
        ct.ThrowIfCancellationRequested();
        using var process = new Process { StartInfo = command };
        try
        {
            process.Start();
        }
        catch (Win32Exception error)
        {
            return (false, "", error.Message);
        }

        try
        {
            process.StandardInput.Close();
            var text = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(ct), process.StandardError.ReadToEndAsync(ct))
                .WaitAsync(ct).ConfigureAwait(false);
            await process.WaitForExitAsync(ct).ConfigureAwait(false);
            return (process.ExitCode == 0, text[0], text[1]);
        }
        catch (OperationCanceledException)
        {
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync(CancellationToken.None).ConfigureAwait(false);
            throw;
        }
    }
}
