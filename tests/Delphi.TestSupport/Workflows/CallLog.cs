using System.Collections.Concurrent;

namespace Delphi.TestSupport.Workflows;

/// <summary>What steps have done, in order.</summary>
internal sealed class CallLog
{
    private readonly ConcurrentQueue<string> _entries = new();

    public string[] All => [.. _entries];

    public string[] Sorted => [.. _entries.Order(StringComparer.Ordinal)];

    public T Add<T>(string entry, T value)
    {
        _entries.Enqueue(entry);
        return value;
    }

    public Task AddAsync(string entry) => Add(entry, Task.CompletedTask);

    public Task UntilAsync(string entry) => Wait.UntilAsync(() => _entries.Contains(entry), $"'{entry}' to happen", RunWaits.MaxWait);
}
