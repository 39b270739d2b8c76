using System.Diagnostics;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>Plays the operator who is asked about actions in doubt: asks the provider, and resolves them over HTTP.</summary>
internal sealed class Reconciler(Testbed testbed)
{
    private const string InDoubt = """
        SELECT a.id, starts_with(r.state, '{"format":') FROM delphi.actions a JOIN delphi.runs r ON r.id = a.run_id
        WHERE a.tenant = $1 AND a.status = 'UNKNOWN' AND a.provider = 'Operator'
        """;

    public async Task ResolveAsync()
    {
        foreach (var tenant in testbed.BusyTenants)
        {
            var actions = await testbed.Server.QueryAsync(tenant.Database, InDoubt, row => (row.GetGuid(0), row.GetBoolean(1)), tenant.Id);
            foreach (var (action, needsCurrent) in actions)
            {
                object finding = testbed.Provider.Inquire($"{action}", Stopwatch.GetTimestamp()) is { } result
                    ? new { done = true, result }
                    : new { done = false };
                var api = needsCurrent ? testbed.MethodsApi : testbed.Api;
                await api.TryAsync(HttpMethod.Post, $"{tenant.Id}/actions/{action}/resolve", finding, mayConflict: true);
            }
        }
    }
}
