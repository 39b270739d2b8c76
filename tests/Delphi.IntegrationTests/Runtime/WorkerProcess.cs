using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Delphi.IntegrationTests.Runtime;

/// <summary>Delphi.TestWorker as a real process. It ends when it is disposed, or when the tests' process does.</summary>
internal sealed class WorkerProcess : IAsyncDisposable
{
    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(1);

    private readonly ConcurrentQueue<string> _lines = new();
    private readonly Process _process;
    private Process? _freezer;

    public WorkerProcess(string database)
    {
        var dotnet = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../../dotnet"));
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "Delphi.TestWorker.dll"),
            $"Delphi:Worker:Lease={Lease}",
            "Delphi:Worker:CancellationGrace=00:10:00",
        ];
        var start = new ProcessStartInfo(dotnet, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true };

        // A killed runtime would leave its diagnostic sockets behind.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        _process = Process.Start(start)!;

        // Reading a pipe blocks, which a thread of the pool must not.
        new Thread(Read) { IsBackground = true }.Start(_process.StandardOutput);
        _process.StandardInput.WriteLine(database);
    }

    public bool HasExited => _process.HasExited;

    public Task UntilItSaysAsync(string text) =>
        Wait.UntilAsync(() => _lines.Any(line => line.Contains(text, StringComparison.Ordinal)), $"the worker to say '{text}'");

    public void ReleaseSteps() => _process.StandardInput.WriteLine();

    /// <summary>Stops it through a shell that lets it go on once the shell's input ends, be it by the tests' own death.</summary>
    public async Task FreezeAsync()
    {
        var script = $"trap '' INT; kill -STOP {_process.Id}; echo frozen; read _; kill -CONT {_process.Id}";
        _freezer = Process.Start(new ProcessStartInfo("sh", ["-c", script]) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        Assert.Equal("frozen", await _freezer.StandardOutput.ReadLineAsync());
    }

    public async Task ThawAsync()
    {
        using var freezer = Interlocked.Exchange(ref _freezer, null);
        if (freezer is not null)
        {
            freezer.StandardInput.Close();
            await freezer.WaitForExitAsync();
        }
    }

    public Task KillAsync()
    {
        _process.Kill();
        return _process.WaitForExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await ThawAsync();
        await KillAsync();
        _process.Dispose();
    }

    private void Read(object? output)
    {
        using var reader = (StreamReader)output!;
        while (reader.ReadLine() is { } line)
        {
            _lines.Enqueue(line);
        }
    }
}
