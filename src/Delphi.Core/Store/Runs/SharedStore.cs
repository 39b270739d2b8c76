using Delphi.Store.Connections;
using Delphi.Store.Tables;

namespace Delphi.Store.Runs;

/// <summary>What the tenants of one database share, so that what they ask at the same time is batched.</summary>
internal sealed class SharedStore(Database database)
{
    private int _workers;

    /// <summary>Whether this process is working for any of them.</summary>
    public bool HasWorkers => Volatile.Read(ref _workers) > 0;

    public Database Database => database;

    public GroupCommitter Committer { get; } = new(database);

    public PayloadReader Payloads { get; } = new(database);

    /// <summary>For the small queries that every drain makes.</summary>
    public SharedRoundTrips Reads { get; } = new(database, () => database.ClientDeadline(CancellationToken.None));

    public void CountWorkers(int change) => Interlocked.Add(ref _workers, change);
}
