using Delphi.Redis.Deployments;
using Delphi.Store.Connections;
using StackExchange.Redis;

namespace Delphi.Redis;

/// <summary>The process's one connection to Redis, made at its first use.</summary>
internal sealed class RedisConnection(Func<Task<IConnectionMultiplexer>> connect, bool owned, HomeDatabase home) : IDisposable
{
    private readonly Lazy<Task<IConnectionMultiplexer>> _connection = new(connect);

    public Task<IConnectionMultiplexer> Connection => _connection.Value;

    public async Task<IDatabase> DatabaseAsync() => (await Connection).GetDatabase();

    /// <summary>Names begin with the database's. <see cref="DeploymentIdentity"/> tells apart those that have one name.</summary>
    public string NameOf(string thing) => $"delphi:{home.Location.Settings.Database ?? home.Location.Settings.Username}:{thing}";

    public void Dispose()
    {
        if (owned && _connection.IsValueCreated)
        {
            _ = Connection.ContinueWith(
                connected => connected.Result.Dispose(), CancellationToken.None, TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default);
        }
    }
}
