using System.Runtime.CompilerServices;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Tables;

namespace Delphi.Client.Starts;

/// <summary>Lets starts wait for the transactions that hold their idempotency keys. All of a tenant's share one poll.</summary>
internal sealed class HeldKeys(TenantStore store)
{
    private static readonly ConditionalWeakTable<TenantStore, HeldKeys> All = [];

    private readonly SharedPoll<string, ValueTuple> _poll = new(store.Database, async keys =>
        (await StartKeyTable.AreHeldAsync(store.Database, store.Tenant, Array.ConvertAll(keys, key => key.Group)))
            .ConvertAll(isHeld => isHeld ? 0 : PollWaiter.Ended));

    public static HeldKeys Of(TenantStore store) => All.GetValue(store, static store => new(store));

    public bool IsAnyAwaited => _poll.IsAnyWatched;

    /// <summary>Whether some start in this process is waiting for the key.</summary>
    public bool IsAwaited(string key) => _poll.IsWatched(key);

    public async Task WaitAsync(string key, CancellationToken cancellation)
    {
        using var waiter = _poll.Watch(key, default, after: 0);
        await waiter.Task.WaitAsync(cancellation);
    }
}
