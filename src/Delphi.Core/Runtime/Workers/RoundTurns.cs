using System.Diagnostics.CodeAnalysis;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Workers;

/// <summary>
/// Makes a pair of workers take turns with their rounds while other tenants use the database. Overlapping rounds can keep both this
/// process and Postgres busy without a break, and every other tenant's step would queue behind them.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never used.")]
internal sealed class RoundTurns(TenantStore store)
{
    // The other's round may be stuck.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(100);

    private readonly SemaphoreSlim _turn = new(1);

    public async Task<T> RunAsync<T>(Func<Task<T>> round)
    {
        var hasTurn = store.Shared.Activity.HasOthersThan(store.Tenant) && await _turn.WaitAsync(LongestWait);
        try
        {
            return await round();
        }
        finally
        {
            if (hasTurn)
            {
                _turn.Release();
            }
        }
    }
}
