using System.Runtime.CompilerServices;

namespace Delphi;

/// <summary>A transaction that is still open has taken an idempotency key, so nobody knows yet whether the key has a run.</summary>
internal sealed class KeyHeldException(string key) : BlockedException("An open transaction holds the idempotency key.")
{
    public string Key => key;

    public override Task WaitAsync(TenantStore store, CancellationToken cancellation) => HeldKeys.Of(store).WaitAsync(key, cancellation);
}

/// <summary>Lets starts wait for the transactions that hold their idempotency keys. All of a tenant's share one poll.</summary>
internal sealed class HeldKeys(TenantStore store)
{
    private static readonly ConditionalWeakTable<TenantStore, HeldKeys> All = [];

    private readonly SharedPoll<string, ValueTuple> _poll = new(store.Database, keys => store.Database.QueryAsync(
        "SELECT delphi.are_start_keys_held($1, $2)",
        [store.Tenant, Array.ConvertAll(keys, key => StorableText.Hash(key.Group))],
        row => row.GetBoolean(0) ? 0 : Waiter.Ended,
        CancellationToken.None));

    public static HeldKeys Of(TenantStore store) => All.GetValue(store, static store => new(store));

    /// <summary>Whether some start in this process is waiting for the key.</summary>
    public bool IsAwaited(string key) => _poll.IsWatched(key);

    public async Task WaitAsync(string key, CancellationToken cancellation)
    {
        using var waiter = _poll.Watch(key, default, after: 0);
        await waiter.Task.WaitAsync(cancellation);
    }
}
