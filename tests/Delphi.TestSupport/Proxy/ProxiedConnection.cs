using System.Buffers;
using System.Net;
using System.Net.Sockets;

namespace Delphi.TestSupport.Proxy;

/// <summary>Carries one client's traffic to the server and back.</summary>
internal sealed class ProxiedConnection(Socket client, EndPoint address, TrafficGate gate, CutMarkers markers) : IDisposable
{
    private readonly CancellationTokenSource _cut = new();
    private readonly ProtocolTracker _tracker = new(markers);
    private readonly Socket _server = address is UnixDomainSocketEndPoint
        ? new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified)
        : new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };

    private volatile bool _silent;

    private delegate void Relay(char type, ReadOnlySpan<byte> message, IBufferWriter<byte> output);

    public bool WasLoginRefused => _tracker.WasLoginRefused;

    public bool IsOpenSession => _tracker.IsSession && !HasClientHungUp();

    public bool HasSent(string text) => _tracker.HasSent(text);

    public void Silence() => _silent = true;

    public void Cut()
    {
        _ = _cut.CancelAsync();
        client.Dispose();
        _server.Dispose();
    }

    public void Dispose() => Cut();

    public async Task RunAsync()
    {
        await UntilBrokenAsync(async () =>
        {
            client.NoDelay = true;
            await _server.ConnectAsync(address, _cut.Token);
            await Task.WhenAll(
                UntilBrokenAsync(() => PumpAsync(client, _server, _tracker.FromClient)),
                UntilBrokenAsync(() => PumpAsync(_server, client, _tracker.FromServer)));
        });
        _tracker.End();
    }

    // Asks the kernel where it can, since on a busy machine the pump may learn of a hang-up much later.
    private bool HasClientHungUp()
    {
        const int TcpInfo = 11;
        const byte Established = 1;
        Span<byte> state = [Established];
        try
        {
            if (OperatingSystem.IsLinux())
            {
                client.GetRawSocketOption((int)SocketOptionLevel.Tcp, TcpInfo, state);
            }

            return state[0] != Established;
        }
        catch (ObjectDisposedException)
        {
            return true;
        }
    }

    private async Task UntilBrokenAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error) when (error is SocketException or IOException or OperationCanceledException or ObjectDisposedException)
        {
            // Broken connections are this class's business.
        }
        finally
        {
            Cut();
        }
    }

    private async Task PumpAsync(Socket from, Socket to, Relay relay)
    {
        var reader = new MessageReader(from, fromClient: from == client);
        var output = new ArrayBufferWriter<byte>();
        while (await reader.FillAsync(_cut.Token))
        {
            await gate.PassAsync(_cut.Token);
            output.ResetWrittenCount();
            while (reader.TryTake(out var type, out var message))
            {
                if (!_silent)
                {
                    relay(type, message, output);
                }
            }

            for (var rest = output.WrittenMemory; !rest.IsEmpty;)
            {
                rest = rest[await to.SendAsync(rest, _cut.Token)..];
            }

            if (to == client && _tracker.MustCut)
            {
                return;
            }
        }

        // A hang-up is traffic too.
        await gate.PassAsync(_cut.Token);
        if (_silent)
        {
            await Task.Delay(Timeout.Infinite, _cut.Token);
        }
    }
}
