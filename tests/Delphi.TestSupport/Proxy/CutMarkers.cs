using System.Text;

namespace Delphi.TestSupport.Proxy;

/// <summary>Texts in a client message after whose transaction a connection is cut. Each is taken by one connection.</summary>
internal sealed class CutMarkers
{
    private readonly Lock _lock = new();
    private readonly List<(byte[] Marker, TaskCompletionSource Cut)> _waiting = [];

    public Task Add(string marker)
    {
        ArgumentException.ThrowIfNullOrEmpty(marker);
        var cut = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_lock)
        {
            _waiting.Add((Encoding.UTF8.GetBytes(marker), cut));
        }

        return cut.Task;
    }

    public TaskCompletionSource? Take(ReadOnlySpan<byte> message)
    {
        lock (_lock)
        {
            foreach (var waiting in _waiting)
            {
                if (message.IndexOf(waiting.Marker) >= 0)
                {
                    _waiting.Remove(waiting);
                    return waiting.Cut;
                }
            }

            return null;
        }
    }

    public void Abandon()
    {
        lock (_lock)
        {
            foreach (var (marker, cut) in _waiting)
            {
                cut.TrySetException(new IOException($"The proxy stopped before any client sent '{Encoding.UTF8.GetString(marker)}'."));
            }
        }
    }
}
