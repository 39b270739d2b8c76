using System.Diagnostics;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Workers;

/// <summary>The bank as an ordinary host: a web app, or a remote worker.</summary>
internal sealed class WebWorker : IWorkerProcess
{
    private const string Serving = "Serving ";

    private readonly TaskCompletionSource<Uri> _address = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Process _process;
    private Process? _freezer;

    private WebWorker(ProcessStartInfo command, TextWriter log)
    {
        _process = Process.Start(command)!;

        // Reading a pipe blocks, which a thread of the pool must not.
        new Thread(() => Read(_process.StandardOutput, log)) { IsBackground = true }.Start();
    }

    public Uri Address => _address.Task.Result;

    public bool HasExited => _process.HasExited;

    public static async Task<IWorkerProcess> StartAsync(string app, string mode, Dictionary<string, string> settings, TextWriter log)
    {
        var command = new ProcessStartInfo("dotnet", ["Delphi.FaultRuns.App.dll", mode])
        {
            WorkingDirectory = app,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        foreach (var (name, value) in settings)
        {
            command.Environment[name] = value;
        }

        command.Environment["ASPNETCORE_URLS"] = "http://127.0.0.1:0";

        // A killed runtime would leave its diagnostic sockets behind.
        command.Environment["DOTNET_EnableDiagnostics"] = "0";
        var worker = new WebWorker(command, log);
        try
        {
            await worker._address.Task.WaitAsync(Testbed.MaxWait);
            return worker;
        }
        catch
        {
            await worker.KillAsync();
            throw;
        }
    }

    public Task KillAsync()
    {
        _process.Kill();
        return _process.WaitForExitAsync();
    }

    // Through a shell that lets it go on once the shell's input ends, be it by this process's own death.
    public Task FreezeAsync()
    {
        var script = $"trap '' INT; kill -STOP {_process.Id}; echo; read _; kill -CONT {_process.Id}";
        _freezer = Process.Start(new ProcessStartInfo("sh", ["-c", script]) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        return _freezer.StandardOutput.ReadLineAsync();
    }

    public async Task ThawAsync()
    {
        using var freezer = Interlocked.Exchange(ref _freezer, null);
        freezer?.StandardInput.Close();
        await (freezer?.WaitForExitAsync() ?? Task.CompletedTask);
    }

    public async ValueTask DisposeAsync()
    {
        using var process = _process;
        try
        {
            if (!HasExited)
            {
                await process.StandardInput.WriteLineAsync();
                await process.WaitForExitAsync().WaitAsync(Testbed.MaxWait);
            }
        }
        finally
        {
            await ThawAsync();
            await KillAsync();
        }
    }

    private void Read(StreamReader output, TextWriter log)
    {
        using (output)
        {
            while (output.ReadLine() is { } line)
            {
                log.WriteLine(line);
                if (line.StartsWith(Serving, StringComparison.Ordinal))
                {
                    _address.SetResult(new(line[Serving.Length..]));
                }
            }
        }

        _address.TrySetException(new InvalidOperationException("A worker exited before it was serving. See its log."));
    }
}
