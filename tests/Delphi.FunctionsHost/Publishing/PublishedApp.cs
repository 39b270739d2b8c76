using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reflection;

namespace Delphi.FunctionsHost.Publishing;

public static class PublishedApp
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(10);
    private static readonly string Configuration = typeof(PublishedApp).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;
    private static readonly ConcurrentDictionary<(string, bool), Lazy<Task<string>>> Published = new();

    /// <summary>Publishes a project, once in this process, and gives the folder that holds the app.</summary>
    /// <param name="projectPath">The project's file or folder, absolute or from the repository's root.</param>
    /// <param name="readyToRun">Whether to build it anew, ahead of time. Otherwise the caller's project must refer to it, to have it built.</param>
    public static Task<string> PublishAsync(string projectPath, bool readyToRun = false)
    {
        var path = Path.GetFullPath(projectPath, Repository.Root);
        var project = Directory.Exists(path) ? Directory.GetFiles(path, "*.csproj").Single() : path;
        return Published.GetOrAdd((project, readyToRun), _ => new(() => RunAsync(project, readyToRun))).Value;
    }

    private static async Task<string> RunAsync(string project, bool readyToRun)
    {
        var name = Path.GetFileNameWithoutExtension(project) + (readyToRun ? ".ReadyToRun" : $".{Configuration}");
        var folder = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts", "functions-host", name)).FullName;
        var app = Path.Combine(folder, "app");
        using var timeout = new CancellationTokenSource(MaxWait);
        await using var turn = await LockAsync(Path.Combine(folder, "lock"), timeout.Token);

        // A build of its own needs an obj/ of its own, or an ordinary build would skip its analyzers as up to date.
        string[] arguments =
        [
            "publish", project, "--output", app, "--disable-build-servers", "--verbosity", "quiet", "-maxCpuCount:1",
            .. readyToRun
                ? (string[])
                [
                    "--artifacts-path", Path.Combine(folder, "build"), "--use-current-runtime", "--no-self-contained",
                    "-p:PublishReadyToRun=true", "-p:RunAnalyzers=false", "-p:NuGetAudit=false",
                ]
                : ["--no-build", "--configuration", Configuration],
        ];
        using var process = Process.Start(new ProcessStartInfo("dotnet", arguments)
        {
            WorkingDirectory = Repository.Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        await using var deadline = timeout.Token.Register(() => process.Kill(entireProcessTree: true));
        var output = string.Concat(await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync()));
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            var cause = timeout.IsCancellationRequested ? $"took over {MaxWait}" : $"failed with code {process.ExitCode}";
            throw new InvalidOperationException($"Publishing {name} {cause}.\n{output}");
        }

        return app;
    }

    // A file lock holds across processes, and goes when its holder dies.
    private static async Task<FileStream> LockAsync(string path, CancellationToken timeout)
    {
        while (true)
        {
            try
            {
                return new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (!timeout.IsCancellationRequested)
            {
                await Task.Delay(200, CancellationToken.None);
            }
        }
    }
}
