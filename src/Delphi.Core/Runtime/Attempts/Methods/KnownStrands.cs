using System.Collections.Concurrent;
using Delphi.Model.Definitions;

namespace Delphi.Runtime.Attempts.Methods;

/// <summary>The reasons for which this process has lately been unable to replay methods. It passes over work that is stranded for one.</summary>
internal sealed class KnownStrands(TimeProvider clock)
{
    // Its code stays the same, but two runs with one reason may differ, and a method that seemed to block may only have been slow.
    private static readonly TimeSpan TryAgainAfter = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<(long Definition, string Reason), long> _foundAt = new();
    private long _prunedAt = clock.GetTimestamp();

    public bool IsKnown(Definition definition, string reason) =>
        _foundAt.TryGetValue((definition.Id, reason), out var at) && clock.GetElapsedTime(at) < TryAgainAfter;

    public void Add(Definition definition, string reason)
    {
        _foundAt[(definition.Id, reason)] = clock.GetTimestamp();
        if (clock.GetElapsedTime(_prunedAt) > TryAgainAfter)
        {
            _prunedAt = clock.GetTimestamp();
            _foundAt.Where(each => clock.GetElapsedTime(each.Value) > TryAgainAfter).ToList().ForEach(old => _foundAt.TryRemove(old));
        }
    }
}
