using System.Diagnostics;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>Plays the operator who is asked about actions in doubt: asks the provider, and resolves them over HTTP.</summary>
internal sealed class Reconciler(Testbed testbed)
{
    private const string InDoubt = "SELECT id FROM delphi.actions WHERE tenant = $1 AND status = 'UNKNOWN' AND provider = 'Operator'";

    public async Task ResolveAsync()
    {
        foreach (var tenant in testbed.BusyTenants)
        {
            foreach (var action in await testbed.Server.QueryAsync(tenant.Database, InDoubt, row => row.GetGuid(0), tenant.Id))
            {
                object finding = testbed.Provider.Inquire($"{action}", Stopwatch.GetTimestamp()) is { } result
                    ? new { done = true, result }
                    : new { done = false };
                await testbed.Api.TryAsync(HttpMethod.Post, $"{tenant.Id}/actions/{action}/resolve", finding, mayConflict: true);
            }
        }
    }
}
