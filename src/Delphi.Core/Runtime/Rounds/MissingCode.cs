using Delphi.Model.State;

namespace Delphi.Runtime.Rounds;

/// <summary>The code that a worker has found itself without. It passes over the work that needs it.</summary>
internal sealed class MissingCode(TimeProvider clock)
{
    // Finding out again keeps the database's note of it fresh.
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromSeconds(30);

    private readonly Dictionary<long, long> _noticedAt = [];

    /// <summary>Each is a <see cref="QueueRow.Needs"/>.</summary>
    public long[] Current()
    {
        foreach (var (needs, at) in _noticedAt)
        {
            if (clock.GetElapsedTime(at) > ForgetAfter)
            {
                _noticedAt.Remove(needs);
            }
        }

        return [.. _noticedAt.Keys];
    }

    /// <summary>False if it was known already.</summary>
    public bool TryAdd(long needs) => _noticedAt.TryAdd(needs, clock.GetTimestamp());

    public void Remove(long needs) => _noticedAt.Remove(needs);
}
