using Delphi.Authoring.Workflows;
using Delphi.Client;
using StackExchange.Redis;

namespace Delphi.Redis.Starts;

/// <summary>
/// Judges whose the entries in the shared stream are, since they name no deployment. They come from release 1, and from processes
/// that had never reached their database.
/// </summary>
internal sealed class SharedStarts(RedisConnection redis, WorkflowCatalog catalog, Lazy<ITenantDirectory> tenants)
{
    private static readonly TimeSpan ReservedFor = TimeSpan.FromSeconds(5);

    /// <summary>Names this process in its entries.</summary>
    public string Writer { get; } = Guid.NewGuid().ToString("N");

    public bool HasReserved { get; private set; }

    /// <summary>Keeps others off this process's entries, for as long as it lives to learn whose they are.</summary>
    public async Task ReserveAsync()
    {
        await (await redis.DatabaseAsync()).StringSetAsync(KeyOf(Writer), 1, ReservedFor);
        HasReserved = true;
    }

    /// <summary>Whether this process wrote it, or else its writer has gone and this deployment has its tenant and its workflows.</summary>
    public async Task<bool> IsOursAsync(StreamEntry entry, StartEntry starts)
    {
        var writer = StartStream.WriterOf(entry);
        if (writer == Writer || (writer is not null && await (await redis.DatabaseAsync()).KeyExistsAsync(KeyOf(writer))))
        {
            return writer == Writer;
        }

        try
        {
            var store = (await tenants.Value.GetAsync(starts.Tenant, CancellationToken.None)).Store;
            var workflows = starts.NewRuns(store.Definitions).Select(run => run.Definition.Workflow);
            string[] unknown = [.. workflows.Except(catalog.All.Select(live => live.Name))];
            const string Sql = "SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = $1 AND workflow = ANY ($2)";
            var once = store.Database.NoRetries();
            return unknown is [] || (await store.Database.QueryAsync(Sql, [store.Tenant, unknown], _ => true, once)).Count == unknown.Length;
        }
        catch (Exception)
        {
            // The tenant is not ours, or cannot be asked about just now.
            return false;
        }
    }

    private string KeyOf(string writer) => redis.NameOf($"writers:{writer}");
}
