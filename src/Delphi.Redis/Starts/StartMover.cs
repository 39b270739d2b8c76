using Delphi.Client;
using Delphi.Client.Starts;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Microsoft.Extensions.Logging;
using StackExchange.Redis;

namespace Delphi.Redis.Starts;

/// <summary>Moves starts from the stream to Postgres, and acknowledges them only once they are on its disk.</summary>
internal sealed partial class StartMover(SharedStarts shared, Lazy<ITenantDirectory> tenants, ILogger<StartMover> logger)
{
    // What cannot be written soon is left in the stream, so that one broken database does not hold up the rest.
    private static readonly TimeSpan LongestTry = TimeSpan.FromSeconds(1);

    private bool _hasToldOfLeft;

    /// <summary>Says whether all were moved.</summary>
    public Task<bool> MoveAsync(StartStream stream, StreamEntry[] entries) => MoveAsync(stream, Parse(entries));

    /// <summary>Moves those entries of the shared stream that are this deployment's, and says whether that was all of them.</summary>
    public async Task<bool> MoveOursAsync(StartStream stream, StreamEntry[] entries)
    {
        var parsed = Parse(entries);
        var areOurs = await Task.WhenAll(parsed.Select(each => shared.IsOursAsync(each.Entry, each.Starts)));
        if (areOurs.Contains(false) && !Interlocked.Exchange(ref _hasToldOfLeft, true))
        {
            Left(logger);
        }

        return await MoveAsync(stream, [.. parsed.Where((_, index) => areOurs[index])]) && !areOurs.Contains(false);
    }

    [LoggerMessage(LogLevel.Warning, "Redis holds buffered starts that name no deployment and do not seem to be this one's. They stay there.")]
    private static partial void Left(ILogger logger);

    [LoggerMessage(LogLevel.Warning, "Buffered starts of tenant {TenantId} cannot be written, and stay in Redis.")]
    private static partial void Held(ILogger logger, Exception error, string tenantId);

    [LoggerMessage(LogLevel.Error, "{Count} buffered starts have been dropped, because their tenant {TenantId} no longer exists.")]
    private static partial void Dropped(ILogger logger, int count, string tenantId);

    [LoggerMessage(LogLevel.Error, "The entry {Id} in Redis cannot be read by this process, and stays there.")]
    private static partial void Unreadable(ILogger logger, Exception error, string id);

    private async Task<bool> MoveAsync(StartStream stream, (StreamEntry Entry, StartEntry Starts)[] entries)
    {
        var moved = await Task.WhenAll(entries.GroupBy(each => each.Starts.Tenant).Select(async group =>
        {
            var isWritten = await TryWriteAsync(group.Key, [.. group.Select(each => each.Starts)]);
            await (isWritten ? stream.AcknowledgeAsync(group.Select(each => each.Entry)) : Task.CompletedTask);
            return isWritten;
        }));
        return !moved.Contains(false);
    }

    private (StreamEntry Entry, StartEntry Starts)[] Parse(StreamEntry[] entries) =>
        [.. from entry in entries let starts = Parse(entry) where starts is not null select (entry, starts)];

    private StartEntry? Parse(StreamEntry entry)
    {
        try
        {
            return StartEntry.Parse(StartStream.JsonOf(entry));
        }
        catch (System.Text.Json.JsonException error)
        {
            Unreadable(logger, error, entry.Id.ToString());
            return null;
        }
    }

    private async Task<bool> TryWriteAsync(string tenant, StartEntry[] entries)
    {
        try
        {
            var store = (await tenants.Value.GetAsync(tenant, CancellationToken.None)).Store;
            NewRun[] runs = [.. entries.SelectMany(entry => entry.NewRuns(store.Definitions))];
            await StartBuffer.WriteAsync(store, runs, mayRepeat: true, new(LongestTry, store.Clock, CancellationToken.None), Flush.Always);
            return true;
        }
        catch (DelphiNotFoundException) when (tenants.Value.DefaultTenantId is null)
        {
            Dropped(logger, entries.Sum(entry => entry.Runs.Length), tenant);
            return true;
        }
        catch (Exception error)
        {
            Held(logger, error, tenant);
            return false;
        }
    }
}
