using System.Collections.Concurrent;
using System.Diagnostics;

namespace Delphi.PackagingTests.Packages;

/// <summary>A new web app under <c>dotnet run</c>, on a free port.</summary>
internal sealed class RunningWebApp : ApiHost
{
    private const string Link = "Dashboard: ";

    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines;

    private RunningWebApp(Process process, ConcurrentQueue<string> lines, Uri dashboard)
        : base(dashboard, platform: "") => (_process, _lines, Dashboard) = (process, lines, dashboard);

    /// <summary>The link that the app printed.</summary>
    public Uri Dashboard { get; }

    public static async Task<RunningWebApp> StartAsync(UserFolder user, string folder)
    {
        var process = user.Shell.Start("dotnet", ["run", "--", "--urls", "http://127.0.0.1:0"], folder);
        var lines = new ConcurrentQueue<string>();
        process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data ?? "");
        process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data ?? "");
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        try
        {
            // Long enough to download Postgres.
            await Wait.UntilAsync(() => process.HasExited || PrintedLink() is not null, "the app to start", TimeSpan.FromMinutes(10));
            return new(process, lines, new(PrintedLink() ?? throw new InvalidOperationException(string.Join('\n', lines))));
        }
        catch
        {
            process.Kill(entireProcessTree: true);
            process.Dispose();
            throw;
        }

        string? PrintedLink() => lines.FirstOrDefault(line => line.StartsWith(Link, StringComparison.Ordinal))?[Link.Length..];
    }

    public bool HasPrinted(string start) => _lines.Any(line => line.StartsWith(start, StringComparison.Ordinal));

    // Kills the app, which is the child of dotnet run, and leaves its Postgres to notice.
    protected override async ValueTask StopAsync()
    {
        using var kill = Process.Start(Shell.Tool("pkill"), ["-9", "-P", $"{_process.Id}"]);
        await Task.WhenAll(kill.WaitForExitAsync(), _process.WaitForExitAsync()).WaitAsync(TimeSpan.FromMinutes(1));
        _process.Dispose();
    }
}
