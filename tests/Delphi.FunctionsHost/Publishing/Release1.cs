using System.Diagnostics;

namespace Delphi.FunctionsHost.Publishing;

/// <summary>Delphi's first release, which <c>.ci/release1</c> builds from the repository's history and keeps under <c>artifacts</c>.</summary>
public static class Release1
{
    public const string Version = "0.1.0";

    private const int HistoryIsMissing = 3;

    /// <summary>Gives the folder of its packages.</summary>
    /// <exception cref="ReleaseUnavailableException">It cannot be built in this checkout.</exception>
    public static async Task<string> PackagesAsync() => Path.Combine(await BuildAsync(), "packages");

    /// <summary>Gives the path of its Delphi.Local.dll.</summary>
    /// <exception cref="ReleaseUnavailableException">It cannot be built in this checkout.</exception>
    public static async Task<string> LocalAppAsync() => Path.Combine(await BuildAsync(), "apps", "Delphi.Local", "Delphi.Local.dll");

    /// <summary>Builds today's code of a project against it, and gives the folder that holds the result.</summary>
    /// <param name="project">The project's folder, from the repository's root.</param>
    /// <exception cref="ReleaseUnavailableException">It cannot be built in this checkout.</exception>
    public static async Task<string> BuildAgainstAsync(string project) => Path.Combine(await BuildAsync(project), "apps", Path.GetFileName(project));

    private static async Task<string> BuildAsync(params string[] projects)
    {
        if (OperatingSystem.IsWindows())
        {
            throw new ReleaseUnavailableException("Building release 1 needs Linux or macOS.");
        }

        var command = new ProcessStartInfo("bash", [Path.Combine(Repository.Root, ".ci", "release1"), .. projects])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(command)!;
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(20));
        await using var deadline = timeout.Token.Register(() => process.Kill(entireProcessTree: true));
        var said = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return process.ExitCode switch
        {
            0 => said[0].Trim(),
            HistoryIsMissing => throw new ReleaseUnavailableException(said[1].Trim()),
            var code => throw new InvalidOperationException($"Building release 1 failed with code {code}.\n{said[1]}"),
        };
    }
}

public sealed class ReleaseUnavailableException(string message) : Exception(message);
