using Delphi.Store.Connections;

namespace Delphi.Redis.Deployments;

/// <summary>The deployments that have lately used this Redis with this database name, and the addresses at which they found it.</summary>
internal sealed class DeploymentList(RedisConnection redis, HomeDatabase home, TimeProvider clock)
{
    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(7);

    private readonly string _key = redis.NameOf("deployments");
    private readonly string _address = $"{home.Location.Settings.Host}:{home.Location.Settings.Port}";

    public async Task AddAsync(string id)
    {
        var (database, now) = (await redis.DatabaseAsync(), clock.GetUtcNow());
        await database.SortedSetAddAsync(_key, $"{id} {_address}", now.ToUnixTimeSeconds());
        await database.SortedSetRemoveRangeByScoreAsync(_key, 0, (now - KeptFor).ToUnixTimeSeconds());
    }

    /// <summary>The ids of them all, and of those that were found at this process's address.</summary>
    public async Task<(string[] All, string[] AtThisAddress)> ReadAsync()
    {
        var members = await (await redis.DatabaseAsync()).SortedSetRangeByRankAsync(_key);
        var listed = Array.ConvertAll(members, member => member.ToString().Split(' ', 2));
        return ([.. listed.Select(each => each[0]).Distinct()], [.. listed.Where(each => each[^1] == _address).Select(each => each[0])]);
    }
}
