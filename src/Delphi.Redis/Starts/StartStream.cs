using StackExchange.Redis;

namespace Delphi.Redis.Starts;

/// <summary>A Redis Stream of buffered starts and its consumer group. An entry is deleted as it is acknowledged.</summary>
internal sealed class StartStream(RedisConnection redis, string name, BufferOptions options, TimeProvider clock)
{
    public const int MaxEntries = 100;

    private const string Group = "writers";

    // All processes share one consumer name: entries are taken over by their age, and names would otherwise pile up.
    private const string Consumer = "any";

    private const string Add = """
        if redis.call('XLEN', KEYS[1]) == 0 then redis.call('DEL', KEYS[2]) end
        local held = redis.call('HMGET', KEYS[2], 'starts', 'bytes')
        if (held[1] or 0) + ARGV[2] > ARGV[3] + 0 or (held[2] or 0) + #ARGV[1] > ARGV[4] + 0 then return 0 end
        redis.call('XADD', KEYS[1], '*', 'json', ARGV[1], 'starts', ARGV[2], 'writer', ARGV[5])
        redis.call('HINCRBY', KEYS[2], 'starts', ARGV[2])
        redis.call('HINCRBY', KEYS[2], 'bytes', #ARGV[1])
        return 1
        """;

    private const string Acknowledge = """
        for i = 2, #ARGV, 3 do
          redis.call('XACK', KEYS[1], ARGV[1], ARGV[i])
          if redis.call('XDEL', KEYS[1], ARGV[i]) == 1 then
            redis.call('HINCRBY', KEYS[2], 'starts', -ARGV[i + 1])
            redis.call('HINCRBY', KEYS[2], 'bytes', -ARGV[i + 2])
          end
        end
        """;

    private static readonly TimeSpan AbandonedAfter = TimeSpan.FromSeconds(5);

    // The braces keep both keys on one node of a cluster.
    private readonly RedisKey[] _keys = [$"{{{redis.NameOf(name)}}}", $"{{{redis.NameOf(name)}}}:size"];
    private RedisValue _takeOverFrom = "0-0";
    private RedisValue _peekFrom = "-";

    public static byte[] JsonOf(StreamEntry entry) => (byte[]?)entry["json"] ?? [];

    /// <summary>The process that added an entry; null if that was release 1.</summary>
    public static string? WriterOf(StreamEntry entry) => entry["writer"];

    /// <summary>False if the stream is full.</summary>
    public async Task<bool> AddAsync(StartEntry entry, string writer) =>
        (int)await (await redis.DatabaseAsync()).ScriptEvaluateAsync(
            Add, _keys, [entry.ToJson(), entry.Runs.Length, options.MaxStarts, options.MaxBytes, writer]) == 1;

    public Task<StreamEntry[]> TakeNewAsync() =>
        WithGroupAsync(database => database.StreamReadGroupAsync(_keys[0], Group, Consumer, StreamPosition.NewMessages, MaxEntries));

    /// <summary>Takes entries that somebody took long ago and has not acknowledged.</summary>
    public Task<StreamEntry[]> TakeAbandonedAsync() => WithGroupAsync(async database =>
    {
        var taken = await database.StreamAutoClaimAsync(
            _keys[0], Group, Consumer, (long)AbandonedAfter.TotalMilliseconds, _takeOverFrom, MaxEntries);
        _takeOverFrom = taken.NextStartId;
        return taken.ClaimedEntries;
    });

    /// <summary>Reads the next entries that have waited long, round and round, and leaves them for others to take meanwhile.</summary>
    public async Task<StreamEntry[]> PeekAtWaitingAsync()
    {
        var until = (clock.GetUtcNow() - AbandonedAfter).ToUnixTimeMilliseconds();
        var entries = await (await redis.DatabaseAsync()).StreamRangeAsync(_keys[0], _peekFrom, until, MaxEntries);
        _peekFrom = entries.Length == MaxEntries ? $"({entries[^1].Id}" : "-";
        return entries;
    }

    /// <summary>Whether it has an entry from between two instants, in Unix milliseconds by Redis's clock.</summary>
    public async Task<bool> HasEntryAsync(long from, long until) =>
        await (await redis.DatabaseAsync()).StreamRangeAsync(_keys[0], Math.Max(from, 0), until, count: 1) is [_];

    public async Task AcknowledgeAsync(IEnumerable<StreamEntry> entries) => await (await redis.DatabaseAsync()).ScriptEvaluateAsync(
        Acknowledge, _keys, [Group, .. entries.SelectMany(entry => (RedisValue[])[entry.Id, entry["starts"], entry["json"].Length()])]);

    // The group is made on demand, since Redis may have been emptied at any time.
    private async Task<StreamEntry[]> WithGroupAsync(Func<IDatabase, Task<StreamEntry[]>> read)
    {
        var database = await redis.DatabaseAsync();
        try
        {
            return await read(database);
        }
        catch (RedisServerException error) when (error.Message.StartsWith("NOGROUP", StringComparison.Ordinal))
        {
            // It fails if somebody else has just made the group, and any other failure will show in the read.
            await ((Task)database.StreamCreateConsumerGroupAsync(_keys[0], Group, StreamPosition.Beginning))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return await read(database);
        }
    }
}
