using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

/// <summary>A tenant's database as its attempts use it. They share these, so that what they ask at the same time is batched.</summary>
internal sealed class StepStorage(TenantStore store)
{
    public TenantStore Store => store;

    public ProgressWriter Progress { get; } = new(store);
}
