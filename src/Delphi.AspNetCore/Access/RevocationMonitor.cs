using Delphi.Client;

namespace Delphi.AspNetCore.Access;

/// <summary>
/// Ends the responses that stay open when their key is revoked, their token expires or their tenant is suspended or removed.
/// All of a tenant's share one check, which runs only while any is open.
/// </summary>
internal sealed class RevocationMonitor(TimeProvider clock)
{
    // With the 10 s for which a tenant's look-up is trusted, each of these keeps to the 15 s that are promised.
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan KeyTrustedFor = TimeSpan.FromSeconds(10);

    // A token is taken a little past its end, since clocks differ. Its bearer must not be made to reconnect without pause.
    private static readonly TimeSpan AfterLateAdmission = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(45);

    private readonly Dictionary<string, HashSet<OpenResponse>> _byTenant = [];

    private TimeProvider Clock => clock;

    public async ValueTask<OpenResponse> BeginAsync(DelphiClient client, Caller caller, CancellationToken cancellation)
    {
        var response = new OpenResponse(this, await client.TenantAsync(cancellation), caller);
        lock (_byTenant)
        {
            if (!_byTenant.TryGetValue(client.TenantId, out var open))
            {
                _byTenant[client.TenantId] = open = [];
                ThreadPool.UnsafeQueueUserWorkItem(state => _ = WatchAsync(client), null);
            }

            open.Add(response);
        }

        return response;
    }

    private async Task CheckAsync(DelphiClient client, OpenResponse[] open)
    {
        using var timeout = new CancellationTokenSource(KeyTrustedFor, clock);
        try
        {
            var tenant = await client.TenantAsync(timeout.Token);
            Guid[] keys = [.. open.Select(response => response.KeyId).OfType<Guid>().Distinct()];
            var good = keys is [] ? [] : await TenantKeys.UnrevokedAsync(client, keys, timeout.Token);
            foreach (var response in open)
            {
                response.Settle(response.Tenant.Store.Database == tenant.Store.Database && (response.KeyId is not { } key || good.Contains(key)));
            }

            // A stream may outlast a deploy that marks more fields.
            await tenant.Store.Definitions.SensitiveFields.RefreshAsync(tenant.Store.Database, timeout.Token);
        }
        catch (Exception error) when (error is DelphiNotFoundException or DelphiConflictException)
        {
            Array.ForEach(open, response => response.Settle(isAllowed: false));
        }
        catch (Exception)
        {
            // A key that goes unconfirmed ends its responses by itself, and their callers learn the cause when they reconnect.
        }
    }

    private async Task WatchAsync(DelphiClient client)
    {
        using var timer = new PeriodicTimer(Period, clock);
        while (await timer.WaitForNextTickAsync() && StillOpen(client.TenantId) is { } open)
        {
            await CheckAsync(client, open);
        }
    }

    /// <summary>Null, and the tenant is forgotten, if there are none.</summary>
    private OpenResponse[]? StillOpen(string tenant)
    {
        lock (_byTenant)
        {
            OpenResponse[] open = [.. _byTenant[tenant]];
            return open is [] && _byTenant.Remove(tenant) ? null : open;
        }
    }

    /// <summary>One open response.</summary>
    internal sealed class OpenResponse : IDisposable
    {
        private readonly RevocationMonitor _monitor;
        private readonly CancellationTokenSource _lost = new();
        private readonly ITimer? _expiry;
        private readonly ITimer? _unconfirmed;

        public OpenResponse(RevocationMonitor monitor, Tenant tenant, Caller caller)
        {
            (_monitor, Tenant, KeyId) = (monitor, tenant, caller.KeyId);
            _unconfirmed = KeyId is null ? null : EndAfter(KeyTrustedFor);
            _expiry = caller.ExpiresAt - monitor.Clock.GetUtcNow() is { } left && left < LongestTimer
                ? EndAfter(left > TimeSpan.Zero ? left : AfterLateAdmission)
                : null;
        }

        public Tenant Tenant { get; }

        public Guid? KeyId { get; }

        /// <summary>Cancelled once the caller may read no more.</summary>
        public CancellationToken Lost => _lost.Token;

        public void Settle(bool isAllowed)
        {
            if (isAllowed)
            {
                _unconfirmed?.Change(KeyTrustedFor, Timeout.InfiniteTimeSpan);
            }
            else
            {
                _ = _lost.CancelAsync();
            }
        }

        // The source is not disposed, since a check that is under way may still cancel it.
        public void Dispose()
        {
            lock (_monitor._byTenant)
            {
                _monitor._byTenant[Tenant.Id].Remove(this);
            }

            _expiry?.Dispose();
            _unconfirmed?.Dispose();
        }

        private ITimer EndAfter(TimeSpan time) => _monitor.Clock.CreateTimer(_ => Settle(isAllowed: false), null, time, Timeout.InfiniteTimeSpan);
    }
}
