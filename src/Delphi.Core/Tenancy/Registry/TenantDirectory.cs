using System.Collections.Concurrent;
using System.Text;
using Delphi.Client;
using Delphi.Model.Payloads;
using Delphi.Runtime.Notifications;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Timing;

namespace Delphi.Tenancy.Registry;

/// <summary>Looks tenants up through the resolver, and keeps what this process has for each while it is in use.</summary>
internal sealed class TenantDirectory(
    ITenantResolver resolver,
    TenantFactory factory,
    TenantOptions options,
    PayloadSerializer serializer,
    IWakeMarker marker,
    IWorkAnnouncer announcer,
    Lazy<ILocalDrains> drains,
    TimeProvider clock) : ITenantDirectory
{
    // The id is part of every index entry.
    private const int LongestIdInBytes = 1024;

    private static readonly TimeSpan KeepUnusedFor = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan LongestLookup = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<string, Entry> _entries = new();
    private readonly Throttle _pruning = Throttle.Closed(KeepUnusedFor / 5, clock);

    public event Action<string>? Forgotten;

    public string? DefaultTenantId => null;

    public static DelphiNotFoundException NotFound(string id) => new($"There is no tenant '{id}'.");

    public string CheckId(string id)
    {
        serializer.Limits.CheckName("The tenant's id", id);
        return Encoding.UTF8.GetByteCount(id) is > LongestIdInBytes and var bytes
            ? throw new DelphiLimitException($"The tenant's id has {bytes} bytes of UTF-8; the limit is {LongestIdInBytes}.")
            : id;
    }

    public Database DatabaseAt(PostgresDatabase location) => factory.DatabaseAt(location, isOneOfMany: true);

    public ValueTask<Tenant> GetAsync(string id, CancellationToken cancellation) =>
        _entries.TryGetValue(id, out var entry) && entry.Fresh(options.CacheFor) is { } tenant
            ? new(tenant)
            : new(LookUpAsync(id).WaitAsync(cancellation));

    /// <summary>Whether the tenant's database is still the one that this process has. The registry is asked afresh.</summary>
    public async Task<bool> IsStillInPlaceAsync(Tenant tenant)
    {
        try
        {
            return tenant.Store.Database == (resolver is TenantTable
                ? await LocateAsync(tenant.Id)
                : (await GetAsync(tenant.Id, CancellationToken.None)).Store.Database);
        }
        catch (Exception error) when (error is DelphiNotFoundException or DelphiConflictException)
        {
            return false;
        }
    }

    /// <summary>Makes the next use look the tenant up again, and tells its drains to do so now.</summary>
    public void Forget(string id)
    {
        if (_entries.TryGetValue(id, out var entry))
        {
            lock (entry)
            {
                (entry.ResolvedAt, entry.Lookup) = (null, null);
            }
        }

        Forgotten?.Invoke(id);
    }

    // Callers share one look-up, and with it one Tenant, whose batches they then share too.
    private Task<Tenant> LookUpAsync(string id)
    {
        PruneIfDue();
        var entry = _entries.GetOrAdd(CheckId(id), _ => new(clock));
        lock (entry)
        {
            if (entry.Lookup is not { IsCompleted: false })
            {
                var lookup = new TaskCompletionSource<Tenant>(TaskCreationOptions.RunContinuationsAsynchronously);
                entry.Lookup = lookup.Task;
                ThreadPool.UnsafeQueueUserWorkItem(state => _ = ResolveAsync(id, entry, lookup), null);
            }

            return entry.Lookup;
        }
    }

    private async Task ResolveAsync(string id, Entry entry, TaskCompletionSource<Tenant> lookup)
    {
        try
        {
            var database = await LocateAsync(id);
            lock (entry)
            {
                var tenant = entry.Tenant?.Store.Database == database ? entry.Tenant : Create(id, database);

                // An answer that was on its way when the tenant changed is not kept.
                if (entry.Lookup == lookup.Task)
                {
                    (entry.Tenant, entry.ResolvedAt) = (tenant, clock.GetTimestamp());
                }

                lookup.SetResult(tenant);
            }
        }
        catch (Exception error)
        {
            if (entry.Tenant is null)
            {
                _entries.TryRemove(new(id, entry));
            }

            lookup.SetException(error);
        }
    }

    private Tenant Create(string id, Database database)
    {
        var tenant = factory.Create(id, database, announcer, marker);
        tenant.Workers.BeginDrainFor = start =>
        {
            // It may have been suspended or moved while the start was waiting. The start's hint then looks it up.
            if (_entries.GetValueOrDefault(id)?.Fresh(options.CacheFor) == tenant)
            {
                drains.Value.BeginFor(tenant, start);
            }
        };
        return tenant;
    }

    // A resolver that ignores its token must not hold the look-up, which every later caller would join, for ever.
    private async Task<Database> LocateAsync(string id)
    {
        using var timeout = new CancellationTokenSource(LongestLookup, clock);
        try
        {
            return DatabaseAt(await resolver.ResolveAsync(id, timeout.Token).AsTask().WaitAsync(timeout.Token) ?? throw NotFound(id));
        }
        catch (OperationCanceledException error) when (timeout.IsCancellationRequested)
        {
            throw new DelphiUnavailableException($"The tenant '{id}' could not be looked up within {LongestLookup.TotalSeconds} s.", error);
        }
    }

    private void PruneIfDue()
    {
        if (!_pruning.TryPass())
        {
            return;
        }

        foreach (var (id, entry) in _entries)
        {
            if (entry is { Lookup: null or { IsCompleted: true }, Tenant.Workers.Pairs.IsEmpty: true }
                && entry.Fresh(options.CacheFor + KeepUnusedFor) is null)
            {
                _entries.TryRemove(new(id, entry));
            }
        }
    }

    private sealed class Entry(TimeProvider clock)
    {
        public Tenant? Tenant { get; set; }

        public long? ResolvedAt { get; set; }

        public Task<Tenant>? Lookup { get; set; }

        public Tenant? Fresh(TimeSpan within)
        {
            lock (this)
            {
                return ResolvedAt is { } at && clock.GetElapsedTime(at) < within ? Tenant : null;
            }
        }
    }
}
