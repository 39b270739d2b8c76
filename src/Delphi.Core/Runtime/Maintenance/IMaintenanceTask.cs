using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Runtime.Maintenance;

/// <summary>Something that a feature does for a tenant from time to time, outside any run.</summary>
internal interface IMaintenanceTask
{
    /// <summary>Does what is due, and says how long it is until more will be; null if that is not foreseen.</summary>
    Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation);

    /// <summary>Asks when an idle tenant must be woken for this task. Null if the task can wait until it is woken anyway.</summary>
    Statement? NextDue(string tenant, Action<DateTime?> onDue);

    /// <summary>Is told that the worker is leaving the tenant. Nothing may depend on it, since it is given little time and can fail.</summary>
    Task LeaveAsync(TenantStore store) => Task.CompletedTask;
}
