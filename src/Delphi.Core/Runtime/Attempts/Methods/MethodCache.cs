namespace Delphi.Runtime.Attempts.Methods;

/// <summary>The methods that a process has in memory. Those used least lately are dropped, and are replayed if they are needed again.</summary>
internal sealed class MethodCache(LocalWorkerOptions options)
{
    // In characters of their journals' values, with an allowance for each entry.
    private const long MaxSize = 64 * 1024 * 1024;

    private readonly Lock _lock = new();
    private readonly Dictionary<(string Tenant, Guid Run), CachedMethod> _methods = [];
    private readonly LinkedList<CachedMethod> _unused = [];
    private long _size;

    /// <summary>Gives the run's place, which is kept until it is returned.</summary>
    public CachedMethod Borrow(string tenant, Guid run)
    {
        lock (_lock)
        {
            if (!_methods.TryGetValue((tenant, run), out var cached))
            {
                _methods[(tenant, run)] = cached = new((tenant, run));
            }
            else if (cached.Users == 0)
            {
                Unlist(cached);
            }

            cached.Users++;
            return cached;
        }
    }

    public void Return(CachedMethod cached)
    {
        lock (_lock)
        {
            if (--cached.Users > 0)
            {
                return;
            }

            if (cached.Instance is not { } method || cached.IsBlocked)
            {
                _methods.Remove(cached.Key);
                return;
            }

            _size += cached.Size = method.Journal.Size + (256L * (method.Journal.Count + method.Calls.All.Count));
            _unused.AddLast(cached.Place);

            // The latest stays whatever its size, or a large journal would be replayed at every step.
            while (_unused.Count > options.MaxCachedMethods || (_size > MaxSize && _unused.Count > 1))
            {
                _methods.Remove(_unused.First!.Value.Key);
                Unlist(_unused.First.Value);
            }
        }
    }

    private void Unlist(CachedMethod cached)
    {
        _unused.Remove(cached.Place);
        _size -= cached.Size;
    }
}
