using Garnet;

namespace Delphi.TestSupport.Redis;

/// <summary>A Redis of one test's own, on loopback: <c>redis-server</c> if it is on the path, or else Garnet in this process.</summary>
public sealed class TestRedis : IAsyncDisposable
{
    private static readonly string? Executable = Watchdog.Find("redis-server");

    private Watchdog? _redis;
    private GarnetServer? _garnet;

    private TestRedis(bool isReal, int port) => (IsReal, Port) = (isReal, port);

    public int Port { get; }

    /// <summary>StackExchange.Redis's form.</summary>
    public string ConnectionString => $"127.0.0.1:{Port}";

    /// <summary>False for Garnet, which lacks some of Redis's commands.</summary>
    public bool IsReal { get; }

    /// <param name="garnet">Use Garnet even where there is a Redis.</param>
    public static Task<TestRedis> StartAsync(bool garnet = false) => Watchdog.OnFreePortAsync(async port =>
    {
        var redis = new TestRedis(!garnet && Executable is not null, port);
        await redis.RestartAsync();
        return redis;
    });

    /// <summary>Ends the server without warning, and with it all that it holds.</summary>
    public async Task KillAsync()
    {
        Interlocked.Exchange(ref _garnet, null)?.Dispose();
        await (Interlocked.Exchange(ref _redis, null)?.DisposeAsync() ?? default);
    }

    /// <summary>Starts an empty server on the same port, killing the present one if there is one.</summary>
    public async Task RestartAsync()
    {
        await KillAsync();
        try
        {
            await (IsReal ? StartRedisAsync() : Task.Run(StartGarnet));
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

    private async Task StartRedisAsync() => _redis = await Watchdog.StartAsync(
        "redis", [Executable!, "--bind", "127.0.0.1", "--port", $"{Port}", "--save", ""], ready: "Ready to accept connections");
}
