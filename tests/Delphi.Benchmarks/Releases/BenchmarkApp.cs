using System.Text.Json;

namespace Delphi.Benchmarks.Releases;

/// <summary>One build of Delphi.Benchmarks.App, in a process that stays up between workloads.</summary>
internal sealed class BenchmarkApp(string folder) : IAsyncDisposable
{
    public const string Project = "Delphi.Benchmarks.App";

    private readonly Process _process = Process.Start(new ProcessStartInfo("dotnet", [$"{Project}.dll"])
    {
        WorkingDirectory = folder,
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
    })!;

    /// <param name="workload">The workload.</param>
    /// <param name="database">Its database, as the engine reaches it.</param>
    /// <param name="direct">The same, without any proxy.</param>
    public async Task<Dictionary<string, double>> RunAsync(string workload, string database, string direct)
    {
        await _process.StandardInput.WriteLineAsync($"{workload}\t{database}\t{direct}");
        var answer = await _process.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException($"{folder} failed at {workload}.");
        return JsonSerializer.Deserialize<Dictionary<string, double>>(answer)!;
    }

    public async ValueTask DisposeAsync()
    {
        _process.StandardInput.Close();
        await _process.WaitForExitAsync();
        _process.Dispose();
    }
}
