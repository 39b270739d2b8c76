using Delphi.Runtime.Maintenance;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Access;

/// <summary>Stores a worker's sensitive fields, as a start does, for the runs that other code started.</summary>
internal sealed class SensitiveFieldSaver : IMaintenanceTask
{
    public async Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation)
    {
        await store.Definitions.SensitiveFields.EnsureSavedAsync(store.Database, cancellation);
        return null;
    }

    public Statement? NextDue(string tenant, Action<DateTime?> onDue) => null;
}
