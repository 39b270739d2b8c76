namespace Delphi.FunctionsHost.Queues;

/// <summary>The waits between polls that find nothing: 100 ms, then that plus about 100, 200, 400 ms and so on, up to the longest.</summary>
internal sealed class PollingBackoff(TimeSpan longest)
{
    public static readonly TimeSpan Shortest = TimeSpan.FromMilliseconds(100);

    private TimeSpan _extra;

    public void Reset() => _extra = TimeSpan.Zero;

    public TimeSpan Next()
    {
        var wait = Shortest + (_extra * (0.8 + (0.4 * Random.Shared.NextDouble())));
        if (wait >= longest)
        {
            // So much that no draw brings the wait down again.
            _extra = 2 * longest;
            return longest;
        }

        _extra = _extra == TimeSpan.Zero ? Shortest : 2 * _extra;
        return wait;
    }
}
