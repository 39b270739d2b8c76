using System.Text;

namespace Delphi.TestSupport.Proxy;

/// <summary>Markers that wait for a client message. Each is taken by one connection.</summary>
internal sealed class Traps
{
    private readonly Lock _lock = new();
    private readonly List<(byte[] Marker, TaskCompletionSource Sprung)> _waiting = [];

    public Task Set(string marker)
    {
        ArgumentException.ThrowIfNullOrEmpty(marker);
        var sprung = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_lock)
        {
            _waiting.Add((Encoding.UTF8.GetBytes(marker), sprung));
        }

        return sprung.Task;
    }

    public TaskCompletionSource? Take(ReadOnlySpan<byte> message)
    {
        lock (_lock)
        {
            foreach (var trap in _waiting)
            {
                if (message.IndexOf(trap.Marker) >= 0)
                {
                    _waiting.Remove(trap);
                    return trap.Sprung;
                }
            }

            return null;
        }
    }

    public void Abandon()
    {
        lock (_lock)
        {
            foreach (var (marker, sprung) in _waiting)
            {
                sprung.TrySetException(new IOException($"The proxy stopped before any client sent '{Encoding.UTF8.GetString(marker)}'."));
            }
        }
    }
}
