using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.TestSupport.Storage;

/// <summary>Azure's storage queues, emulated on loopback for one test. It keeps them in memory, so a stop loses queues and messages.</summary>
public sealed class Azurite : IAsyncDisposable
{
    private const string Account = "delphi";

    private static readonly string? Executable = OperatingSystem.IsWindows()
        ? null
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Append(Path.Join(Repository.Root, "artifacts", "tools"))
            .Select(folder => Path.Join(folder, "azurite-queue")).FirstOrDefault(File.Exists);

    private readonly string _key = Convert.ToBase64String(RandomNumberGenerator.GetBytes(32));
    private Process? _shell;

    private Azurite()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        Port = ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    public int Port { get; }

    public string ConnectionString =>
        $"DefaultEndpointsProtocol=http;AccountName={Account};AccountKey={_key};QueueEndpoint=http://127.0.0.1:{Port}/{Account}";

    /// <summary>Skips the test if Azurite is not installed.</summary>
    public static async Task<Azurite> StartAsync()
    {
        Assert.SkipWhen(Executable is null, "azurite-queue is neither on the PATH nor in artifacts/tools. Run .ci/azurite.");
        for (var tries = 1; ; tries++)
        {
            var azurite = new Azurite();
            try
            {
                await azurite.RestartAsync();
                return azurite;
            }
            catch (IOException) when (tries < 3)
            {
                // Somebody else may have taken the port since it was found free.
            }
        }
    }

    /// <summary>Ends the server without warning.</summary>
    public async Task StopAsync()
    {
        using var shell = Interlocked.Exchange(ref _shell, null);
        if (shell is not null)
        {
            shell.StandardInput.Close();
            await shell.WaitForExitAsync();
        }
    }

    /// <summary>Starts an empty server on the same port, stopping the present one if there is one.</summary>
    public async Task RestartAsync()
    {
        await StopAsync();
        try
        {
            await LaunchAsync().WaitAsync(TimeSpan.FromMinutes(1));
        }
        catch
        {
            await StopAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync() => await StopAsync();

    private async Task LaunchAsync()
    {
        var command = Watchdog.Command(
            "azurite", Executable!, "--queueHost", "127.0.0.1", "--queuePort", $"{Port}",
            "--inMemoryPersistence", "--skipApiVersionCheck", "--disableTelemetry", "--silent");
        command.Environment["AZURITE_ACCOUNTS"] = $"{Account}:{_key}";
        _shell = Process.Start(command)!;
        var (output, said) = (_shell.StandardOutput, new StringBuilder());
        while (await output.ReadLineAsync() is { } line)
        {
            said.AppendLine(line);
            if (line.Contains("successfully listens", StringComparison.Ordinal))
            {
                // A full pipe would stall the server.
                _ = output.BaseStream.CopyToAsync(Stream.Null);
                return;
            }
        }

        throw new IOException($"azurite-queue did not start.\n{said}");
    }
}
