using System.Collections.Concurrent;
using Delphi.Redis.Deployments;

namespace Delphi.Redis.Starts;

/// <summary>Chooses among the streams of the deployments whose databases have this one's name.</summary>
internal sealed class StartStreams(RedisConnection redis, DeploymentList deployments, BufferOptions options, TimeProvider clock)
{
    private static readonly TimeSpan ListEvery = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, StartStream> _byDeployment = new();
    private Replaced? _replaced;

    /// <summary>The stream that goes by the database's name alone. Release 1 has no other.</summary>
    public StartStream Shared { get; } = new(redis, "starts", options, clock);

    public StartStream Of(string id) => _byDeployment.GetOrAdd(id, _ => new(redis, $"{id}:starts", options, clock));

    /// <summary>For a process that has never reached its database. Null if its starts could not be told from another deployment's.</summary>
    public async Task<StartStream?> GuessAsync() => await deployments.ReadAsync() switch
    {
        (_, [var only]) => Of(only),
        ([] or [_], []) => Shared,
        _ => null,
    };

    /// <summary>Lists the deployment, and gives the streams of the databases whose copy has taken their address.</summary>
    public async Task<StartStream[]> ReplacedByAsync(string id)
    {
        var replaced = _replaced;
        if (replaced?.By != id || clock.GetElapsedTime(replaced.ListedAt) >= ListEvery)
        {
            await deployments.AddAsync(id);
            var earlier = (await deployments.ReadAsync()).AtThisAddress
                .Where(other => other != id && DeploymentIdentity.OriginOf(other) == DeploymentIdentity.OriginOf(id));
            _replaced = replaced = new(id, clock.GetTimestamp(), [.. earlier.Select(Of)]);
        }

        return replaced.Streams;
    }

    private sealed record Replaced(string By, long ListedAt, StartStream[] Streams);
}
