using System.Buffers.Binary;
using System.Net.Sockets;

namespace Delphi.TestSupport.Proxy;

/// <summary>Splits one direction of a Postgres connection into whole messages.</summary>
internal sealed class MessageReader(Socket socket, bool fromClient)
{
    /// <summary>The type given to a client's first message, which has none on the wire.</summary>
    public const char Startup = '\0';

    private byte[] _buffer = new byte[16 * 1024];
    private int _start;
    private int _end;
    private int _typeLength = fromClient ? 0 : 1;

    /// <summary>Waits for more bytes, which overwrites the messages taken so far. False once the peer has gone.</summary>
    public async Task<bool> FillAsync(CancellationToken ct)
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        if (_end == _buffer.Length)
        {
            Array.Resize(ref _buffer, _end * 2);
        }

        try
        {
            var count = await socket.ReceiveAsync(_buffer.AsMemory(_end), ct);
            _end += count;
            return count > 0;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public bool TryTake(out char type, out ReadOnlySpan<byte> message)
    {
        message = _buffer.AsSpan(_start.._end);
        type = Startup;
        if (message.Length < _typeLength + sizeof(int))
        {
            return false;
        }

        var length = _typeLength + BinaryPrimitives.ReadInt32BigEndian(message[_typeLength..]);
        if (length < _typeLength + sizeof(int))
        {
            throw new IOException("This is not the Postgres protocol.");
        }

        if (message.Length < length)
        {
            return false;
        }

        type = _typeLength == 0 ? Startup : (char)message[0];
        message = message[..length];
        (_start, _typeLength) = (_start + length, 1);
        return true;
    }
}
