using System.Buffers;
using System.Buffers.Binary;
using System.Text;

namespace Delphi.TestSupport.Proxy;

/// <summary>Follows the messages of one connection, and decides which to pass on.</summary>
internal sealed class ProtocolTracker(CutMarkers markers)
{
    private const int CancelRequestCode = 80877102;

    private readonly Lock _lock = new();
    private readonly HashSet<string> _sent = [];
    private readonly ArrayBufferWriter<byte> _held = new();
    private TaskCompletionSource? _cut;
    private long _requests;
    private long _replies;
    private long _requestsBeforeMarker;

    /// <summary>Whether the marked transaction has ended, so that the connection must be cut.</summary>
    public bool MustCut { get; private set; }

    public bool WasLoginRefused { get; private set; }

    /// <summary>Whether the client has asked for a session. A request to cancel a command comes on a connection that has none.</summary>
    public bool IsSession { get; private set; }

    public bool HasSent(string text)
    {
        lock (_lock)
        {
            return _sent.Any(message => message.Contains(text, StringComparison.Ordinal));
        }
    }

    public void FromClient(char type, ReadOnlySpan<byte> message, IBufferWriter<byte> output)
    {
        lock (_lock)
        {
            IsSession |= type == MessageReader.Startup && BinaryPrimitives.ReadInt32BigEndian(message[sizeof(int)..]) != CancelRequestCode;

            // Query and Parse carry SQL. Parameters are not kept, since they would grow without bound.
            if (type is MessageReader.Startup or 'Q' or 'P')
            {
                _sent.Add(Encoding.UTF8.GetString(message));
            }

            if (_cut is null && (_cut = markers.Take(message)) is not null)
            {
                _requestsBeforeMarker = _requests;
            }

            // Start-up, Query, Sync and FunctionCall are each answered by one ReadyForQuery.
            _requests += type is MessageReader.Startup or 'Q' or 'S' or 'F' ? 1 : 0;
            output.Write(message);
        }
    }

    public void FromServer(char type, ReadOnlySpan<byte> message, IBufferWriter<byte> output)
    {
        lock (_lock)
        {
            WasLoginRefused |= type == 'E' && _replies == 0 && message.IndexOf("C28P01\0"u8) >= 0;

            // Replies to earlier requests, such as a pool's DISCARD ALL, are no part of the marked transaction.
            var marked = _cut is not null && _replies >= _requestsBeforeMarker;
            _replies += type == 'Z' ? 1 : 0;
            if (!marked)
            {
                output.Write(message);
                return;
            }

            // A reply is held until its end shows whether it is the last, or the client would see "COMMIT".
            // Authentication ('R') and COPY ('G', 'W') cannot wait: the server needs the client's answer.
            _held.Write(message);
            MustCut |= type == 'Z' && message[^1] == 'I';
            if (!MustCut && type is 'Z' or 'R' or 'G' or 'W')
            {
                output.Write(_held.WrittenSpan);
                _held.ResetWrittenCount();
            }
        }
    }

    public void End()
    {
        if (MustCut)
        {
            _cut?.TrySetResult();
        }
        else
        {
            _cut?.TrySetException(new IOException("The connection ended before the marked transaction did."));
        }
    }
}
