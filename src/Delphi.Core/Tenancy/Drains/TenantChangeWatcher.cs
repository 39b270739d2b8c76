using Delphi.Client;
using Delphi.Store.Timing;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Drains;

/// <summary>Stops a drain whose tenant has been suspended, removed or moved.</summary>
internal sealed class TenantChangeWatcher(TenantDirectory tenants, TenantOptions options)
{
    private static readonly TimeSpan AfterCacheExpiry = TimeSpan.FromMilliseconds(100);

    /// <summary>Returns when the worker has ended, or has been told to stop.</summary>
    public async Task WatchAsync(Tenant tenant, Task working, CancellationTokenSource stopClaiming)
    {
        var changed = new WakeSignal(tenant.Store.Clock);
        tenants.Forgotten += OnForgotten;
        try
        {
            // A look-up may hang while the platform is away, and must not keep the drain past its deadline.
            while (!working.IsCompleted && !stopClaiming.IsCancellationRequested)
            {
                var check = CheckAsync();
                if (await Task.WhenAny(working, check) == check && !await check)
                {
                    await stopClaiming.CancelAsync();
                }
            }
        }
        finally
        {
            tenants.Forgotten -= OnForgotten;
            changed.Set();
        }

        async Task<bool> CheckAsync()
        {
            await changed.WaitAsync(options.CacheFor + AfterCacheExpiry);
            return working.IsCompleted || await StillExistsAsync(tenant);
        }

        void OnForgotten(string id)
        {
            if (id == tenant.Id)
            {
                changed.Set();
            }
        }
    }

    private async Task<bool> StillExistsAsync(Tenant tenant)
    {
        try
        {
            return (await tenants.GetAsync(tenant.Id, CancellationToken.None)).Store.Database == tenant.Store.Database;
        }
        catch (Exception error)
        {
            // The platform being away is no reason to stop.
            return error is not (DelphiNotFoundException or DelphiConflictException);
        }
    }
}
