namespace Delphi;

/// <summary>Stores a worker's sensitive fields, as a start does, for the runs that other code started.</summary>
internal sealed class SensitiveFieldSaver : IDuty
{
    public async Task<TimeSpan?> PerformAsync(TenantStore store, CancellationToken cancellation)
    {
        await store.Definitions.SensitiveFields.EnsureSavedAsync(store.Database, cancellation);
        return null;
    }

    public Statement? NextDue(string tenant, Action<DateTime?> onDue) => null;
}
