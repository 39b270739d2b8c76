using Delphi.Store.Connections;
using Delphi.Store.Tables;

namespace Delphi.Store.Runs;

/// <summary>What the tenants of one database share, so that what they ask at the same time is batched.</summary>
internal sealed class SharedStore(Database database)
{
    public Database Database => database;

    public TenantActivity Activity { get; } = new(database.Clock);

    public GroupCommitter Committer { get; } = new(database);

    public PayloadReader Payloads { get; } = new(database);

    /// <summary>For the small queries that every drain makes.</summary>
    public SharedRoundTrips Reads { get; } = new(database, () => database.ClientDeadline(CancellationToken.None));
}
