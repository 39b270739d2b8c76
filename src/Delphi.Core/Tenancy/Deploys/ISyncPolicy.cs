using Delphi.Runtime.Maintenance;
using Delphi.Store.Runs;

namespace Delphi.Tenancy.Deploys;

/// <summary>Says when this process may make a tenant's declared schedules match its own, so that releases do not undo each other.</summary>
internal interface ISyncPolicy
{
    /// <summary>How soon it must be asked again; null if that can wait.</summary>
    TimeSpan? AskAgainIn => null;

    /// <summary>Is asked at each look at a tenant's schedules, and calls <paramref name="sync"/> if they differ and it is time to.</summary>
    Task SyncIfDueAsync(TenantStore store, bool differs, DateTime now, Func<Task> sync, CancellationToken cancellation);

    /// <inheritdoc cref="IMaintenanceTask.LeaveAsync"/>
    Task LeaveAsync(TenantStore store) => Task.CompletedTask;
}
