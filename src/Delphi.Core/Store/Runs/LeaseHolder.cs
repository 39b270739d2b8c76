using Delphi.Model.State;

namespace Delphi.Store.Runs;

/// <summary>An attempt, as the writes that it makes while it runs must identify it.</summary>
internal sealed record LeaseHolder(Guid Run, int Work, long Lease, string Step, int Attempt, Guid Trace)
{
    public static LeaseHolder Of(LockedRun run, Work work) =>
        new(run.Id, work.Id, work.Lease, work.NameIn(run.Definition), work.Attempt, run.TraceId);
}
