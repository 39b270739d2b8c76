using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Delphi.Testing.Postgres;

/// <summary>Starts a cluster's server and waits until it is ready.</summary>
internal sealed class Launcher(Binaries binaries, Cluster cluster, ServerAccount account)
{
    private const string PortTaken = "could not create any TCP/IP sockets";
    private static readonly TimeSpan StartTimeout = TimeSpan.FromMinutes(2);

    public Binaries Binaries => binaries;

    public ServerAccount Account => account;

    public async Task<(IServerProcess Server, int Port)> StartOnFreePortAsync(CancellationToken ct)
    {
        for (var attempt = 1; ; attempt++)
        {
            var port = FreePort();
            try
            {
                return (await StartAsync(port, ct).ConfigureAwait(false), port);
            }
            catch (InvalidOperationException error) when (attempt < 5 && error.Message.Contains(PortTaken, StringComparison.Ordinal))
            {
                // Someone took the port after we looked.
            }
        }
    }

    public async Task<IServerProcess> StartAsync(int port, CancellationToken ct)
    {
        var pidFile = new PidFile(cluster);
        await pidFile.ClearAsync(ct).ConfigureAwait(false);
        var log = cluster.OwnPath(Cluster.Log);
        if (File.Exists(log))
        {
            File.Move(log, log + ".previous", overwrite: true);
        }

        IServerProcess server = OperatingSystem.IsWindows()
            ? new WindowsServerProcess(binaries, cluster, account, port)
            : new UnixServerProcess(binaries, cluster, account, port);
        try
        {
            var clock = Stopwatch.StartNew();
            while (!pidFile.SaysReady)
            {
                if (server.HasFailed || clock.Elapsed > StartTimeout)
                {
                    var outcome = server.HasFailed ? "failed to start" : $"was not ready within {StartTimeout.TotalSeconds} s";
                    var tail = string.Join('\n', SharedFile.ReadLines(log).TakeLast(20));
                    throw new InvalidOperationException($"Postgres {outcome} on port {port}. Its log ends:\n{tail}");
                }

                await Task.Delay(10, ct).ConfigureAwait(false);
            }

            return server;
        }
        catch
        {
            await server.StopAsync(crash: true).ConfigureAwait(false);
            throw;
        }
    }

    public static int FreePort()
    {
        for (var attempt = 1; ; attempt++)
        {
            // Below the range that outgoing connections draw on, so that none takes the port while the server is stopped.
            var port = Random.Shared.Next(15_000, 32_000);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException) when (attempt < 100)
            {
            }
        }
    }
}
