using System.Net;
using System.Net.Sockets;
using Delphi.FaultRuns.Checks;
using Delphi.TestSupport.Storage;

namespace Delphi.FaultRuns.Services;

/// <summary>One instance's way to the queue of alarms. Cutting it loses no message, as stopping Azurite would.</summary>
internal sealed class StorageRelay : IAsyncDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stopping = new();
    private readonly Azurite _storage;
    private readonly Report _report;
    private readonly Task _accepting;
    private int _cuts;

    public StorageRelay(Azurite storage, Report report)
    {
        (_storage, _report) = (storage, report);
        _listener.Start();
        _accepting = AcceptAsync();
    }

    public string ConnectionString =>
        _storage.ConnectionString.Replace($"127.0.0.1:{_storage.Port}", $"{_listener.LocalEndpoint}", StringComparison.Ordinal);

    /// <summary>Until it is mended, a connection is closed in place of each request or reply. Faults that overlap each cut and mend it.</summary>
    public void Cut() => Interlocked.Increment(ref _cuts);

    public void Mend() => Interlocked.Decrement(ref _cuts);

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _accepting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(_stopping.Token));
        }
    }

    private async Task RelayAsync(TcpClient accepted)
    {
        using var client = accepted;
        using var server = new TcpClient { NoDelay = true };
        client.NoDelay = true;
        await server.ConnectAsync(IPAddress.Loopback, _storage.Port, _stopping.Token);
        await Task.WhenAny(CopyAsync(client.GetStream(), server.GetStream()), CopyAsync(server.GetStream(), client.GetStream()));
    }

    private async Task CopyAsync(NetworkStream from, NetworkStream to)
    {
        var buffer = new byte[8192];
        while (await from.ReadAsync(buffer, _stopping.Token) is > 0 and var length)
        {
            // Only Delphi adds messages, and the host deletes one once Delphi has answered it.
            var isCut = Volatile.Read(ref _cuts) > 0;
            _report.Count(isCut ? Coverage.AlarmsNotSent : Coverage.AlarmsSent, buffer.AsSpan(0, length).StartsWith("POST /"u8) ? 1 : 0);
            if (isCut)
            {
                return;
            }

            _report.Count(Coverage.AlarmsAnswered, buffer.AsSpan(0, length).StartsWith("DELETE /"u8) ? 1 : 0);
            await to.WriteAsync(buffer.AsMemory(0, length), _stopping.Token);
        }
    }
}
