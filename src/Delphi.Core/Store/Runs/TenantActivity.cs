namespace Delphi.Store.Runs;

/// <summary>What this process is doing for the tenants of one database.</summary>
internal sealed class TenantActivity(TimeProvider clock)
{
    private static readonly TimeSpan Lately = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private (string? Tenant, long At) _latest;
    private long? _otherAt;
    private int _workers;

    public int Workers => Volatile.Read(ref _workers);

    public void CountWorkers(int change) => Interlocked.Add(ref _workers, change);

    public void NoteTransition(string tenant)
    {
        lock (_lock)
        {
            _otherAt = LatestOtherThan(tenant);
            _latest = (tenant, clock.GetTimestamp());
        }
    }

    /// <summary>Whether it has lately changed a run of any other tenant's.</summary>
    public bool HasOthersThan(string tenant)
    {
        lock (_lock)
        {
            return LatestOtherThan(tenant) is { } at && clock.GetElapsedTime(at) < Lately;
        }
    }

    private long? LatestOtherThan(string tenant) => _latest.Tenant is null || _latest.Tenant == tenant ? _otherAt : _latest.At;
}
