using System.Security.Cryptography;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.TestSupport.Storage;

/// <summary>Azure's storage queues, emulated on loopback for one test. It keeps them in memory, so a stop loses queues and messages.</summary>
public sealed class Azurite : IAsyncDisposable
{
    private const string Account = "delphi";

    private static readonly string? Executable = Watchdog.Find("azurite-queue", Path.Join(Repository.Root, "artifacts", "tools"));

    private readonly string _key = Convert.ToBase64String(RandomNumberGenerator.GetBytes(32));
    private Watchdog? _server;

    private Azurite(int port) => Port = port;

    public int Port { get; }

    public string ConnectionString =>
        $"DefaultEndpointsProtocol=http;AccountName={Account};AccountKey={_key};QueueEndpoint=http://127.0.0.1:{Port}/{Account}";

    /// <summary>Skips the test if Azurite is not installed.</summary>
    public static async Task<Azurite> StartAsync()
    {
        Assert.SkipWhen(Executable is null, "azurite-queue is neither on the PATH nor in artifacts/tools. Run .ci/azurite.");
        return await Watchdog.OnFreePortAsync(async port =>
        {
            var azurite = new Azurite(port);
            await azurite.RestartAsync();
            return azurite;
        });
    }

    /// <summary>Ends the server without warning.</summary>
    public async Task StopAsync() => await (Interlocked.Exchange(ref _server, null)?.DisposeAsync() ?? default);

    /// <summary>Starts an empty server on the same port, stopping the present one if there is one.</summary>
    public async Task RestartAsync()
    {
        await StopAsync();
        string[] command =
        [
            Executable!, "--queueHost", "127.0.0.1", "--queuePort", $"{Port}",
            "--inMemoryPersistence", "--skipApiVersionCheck", "--disableTelemetry", "--silent",
        ];
        _server = await Watchdog.StartAsync(
            "azurite", command, ready: "successfully listens", variables: new() { ["AZURITE_ACCOUNTS"] = $"{Account}:{_key}" });
    }

    public async ValueTask DisposeAsync() => await StopAsync();
}
