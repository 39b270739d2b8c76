using Delphi.Store.Runs;

namespace Delphi.Client.Starts;

/// <summary>A transaction that is still open has taken an idempotency key, so nobody knows yet whether the key has a run.</summary>
internal sealed class KeyHeldException(string key) : BlockedException("An open transaction holds the idempotency key.")
{
    public string Key => key;

    public override Task WaitAsync(TenantStore store, CancellationToken cancellation) => HeldKeys.Of(store).WaitAsync(key, cancellation);
}
