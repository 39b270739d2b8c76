namespace Delphi.Store.Runs;

/// <summary>
/// Thrown inside a transaction that would have to wait for long. <see cref="TenantStore.TransactAsync"/> rolls it back, waits without a
/// connection, and runs it again.
/// </summary>
internal abstract class BlockedException(string message) : Exception(message)
{
    public abstract Task WaitAsync(TenantStore store, CancellationToken cancellation);
}
