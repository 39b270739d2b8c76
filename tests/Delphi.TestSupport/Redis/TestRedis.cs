using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Garnet;

namespace Delphi.TestSupport.Redis;

/// <summary>A Redis of one test's own, on loopback: <c>redis-server</c> if it is on the path, or else Garnet in this process.</summary>
public sealed class TestRedis : IAsyncDisposable
{
    private static readonly string? Executable = OperatingSystem.IsWindows()
        ? null
        : Environment.GetEnvironmentVariable("PATH")?.Split(':').Select(folder => Path.Combine(folder, "redis-server")).FirstOrDefault(File.Exists);

    private Process? _shell;
    private GarnetServer? _garnet;

    private TestRedis(bool isReal)
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        (IsReal, Port) = (isReal, ((IPEndPoint)probe.LocalEndpoint).Port);
    }

    public int Port { get; }

    /// <summary>StackExchange.Redis's form.</summary>
    public string ConnectionString => $"127.0.0.1:{Port}";

    /// <summary>False for Garnet, which lacks some of Redis's commands.</summary>
    public bool IsReal { get; }

    /// <param name="garnet">Use Garnet even where there is a Redis.</param>
    public static async Task<TestRedis> StartAsync(bool garnet = false)
    {
        for (var tries = 1; ; tries++)
        {
            var redis = new TestRedis(!garnet && Executable is not null);
            try
            {
                await redis.RestartAsync();
                return redis;
            }
            catch (Exception error) when (tries < 3 && error is IOException or SocketException)
            {
                // Somebody else may have taken the port since it was found free.
            }
        }
    }

    /// <summary>Ends the server without warning, and with it all that it holds.</summary>
    public async Task KillAsync()
    {
        Interlocked.Exchange(ref _garnet, null)?.Dispose();
        using var shell = Interlocked.Exchange(ref _shell, null);
        if (shell is not null)
        {
            shell.StandardInput.Close();
            await shell.WaitForExitAsync();
        }
    }

    /// <summary>Starts an empty server on the same port, killing the present one if there is one.</summary>
    public async Task RestartAsync()
    {
        await KillAsync();
        try
        {
            await (IsReal ? StartRedisAsync().WaitAsync(TimeSpan.FromMinutes(1)) : Task.Run(StartGarnet));
        }
        catch
        {
            await KillAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync() => await KillAsync();

    private void StartGarnet()
    {
        _garnet = new(["-q", "--bind", "127.0.0.1", "--port", $"{Port}", "--memory", "256m", "--index", "4m", "--lua", "--disable-console-logger"]);
        _garnet.Start();
    }

    private async Task StartRedisAsync()
    {
        _shell = Process.Start(Watchdog.Command("redis", Executable!, "--bind", "127.0.0.1", "--port", $"{Port}", "--save", ""))!;
        var (output, said) = (_shell.StandardOutput, new StringBuilder());
        while (await output.ReadLineAsync() is { } line)
        {
            said.AppendLine(line);
            if (line.Contains("Ready to accept connections", StringComparison.Ordinal))
            {
                // A full pipe would stall the server.
                _ = output.BaseStream.CopyToAsync(Stream.Null);
                return;
            }
        }

        throw new IOException($"redis-server did not start.\n{said}");
    }
}
