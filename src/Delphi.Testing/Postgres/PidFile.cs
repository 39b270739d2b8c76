using System.ComponentModel;
using System.Diagnostics;

namespace Delphi.Testing.Postgres;

/// <summary>The server's <c>postmaster.pid</c>: its process id on the first line, its state on the eighth.</summary>
internal sealed class PidFile(Cluster cluster)
{
    private readonly string _path = cluster.OwnPath(Cluster.Data, "postmaster.pid");

    public bool SaysReady => Read() is { Length: >= 8 } lines && lines[7].Trim() is "ready" or "standby";

    /// <summary>Removes a file left by a crash. Postgres would refuse to start if the id in it had passed to another process.</summary>
    public async Task ClearAsync(CancellationToken ct)
    {
        // The server of an owner that was killed a moment ago may still be on its way out.
        var clock = Stopwatch.StartNew();
        while (int.TryParse(Read().FirstOrDefault(), out var id) && IsLivePostgres(id))
        {
            if (clock.Elapsed > TimeSpan.FromSeconds(15))
            {
                throw new InvalidOperationException(
                    $"Postgres process {id} is still using {cluster.Home}. Stop it, or delete {_path} if that process serves other data.");
            }

            await Task.Delay(50, ct).ConfigureAwait(false);
        }

        File.Delete(_path);
    }

    private static bool IsLivePostgres(int id)
    {
        try
        {
            // A process that is dead but not yet reaped has a name and no memory.
            using var process = Process.GetProcessById(id);
            return process.ProcessName.StartsWith("postgres", StringComparison.OrdinalIgnoreCase) && process.WorkingSet64 > 0;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception)
        {
            return false;
        }
    }

    private string[] Read() => SharedFile.ReadLines(_path);
}
