using Delphi.Store.Migrations;
using Delphi.Store.Pool;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi.Store.Connections;

/// <summary>Changes how Delphi connects to a database whose connection string it was given.</summary>
/// <param name="Configure">The change.</param>
/// <param name="MayUseTypes">Whether it could need the database's own types on every connection, as a user's initializer can.</param>
internal sealed record DataSourceSetup(Action<NpgsqlDataSourceBuilder> Configure, bool MayUseTypes = false);

/// <summary>The databases that this process uses, and one connection budget for each server that they are on.</summary>
internal sealed class Databases(
    DatabaseOptions options, IndexBuilder indexes, IEnumerable<DataSourceSetup> setups, TimeProvider clock, ILogger<Databases> logger) : IDisposable
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(string Host, int Port), ConnectionPool> _pools = [];
    private readonly Dictionary<object, Entry> _entries = [];
    private int _pruneAt = 64;

    /// <param name="location">Where it is.</param>
    /// <param name="migrations">Its schema.</param>
    /// <param name="isOneOfMany">Whether it must leave part of its server's budget to other databases.</param>
    public Database Get(PostgresDatabase location, MigrationTrack migrations, bool isOneOfMany = false)
    {
        lock (_lock)
        {
            var key = (object?)location.DataSource ?? location.Settings.ConnectionString;
            if (!_entries.TryGetValue(key, out var entry))
            {
                PruneIfGrown();
                entry = _entries[key] = Open(location);
            }

            if (!entry.Databases.TryGetValue(migrations, out var known) || !known.TryGetTarget(out var database))
            {
                if (migrations == MigrationTrack.Platform)
                {
                    entry.Pool.SetPlatform(entry.Sources.Engine);
                }

                var quota = isOneOfMany && entry.IsOwn ? new DatabaseQuota(entry.Pool.Size, clock) : null;
                entry.Databases[migrations] = new(database = new(entry.Sources, entry.Pool, quota, migrations, indexes, options, clock, logger));
            }

            return database;
        }
    }

    /// <summary>The connections in Delphi's own pools.</summary>
    public List<(string Server, int Used, int Idle)> Connections()
    {
        lock (_lock)
        {
            return
            [
                .. from pool in _pools
                   let count = pool.Value.Count()
                   select ($"{pool.Key.Host.ToLowerInvariant()}:{pool.Key.Port}", count.Used, count.Idle),
            ];
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            foreach (var resource in _pools.Values.Concat<IDisposable>(_entries.Values.Where(entry => entry.IsOwn).Select(entry => entry.Sources)))
            {
                resource.Dispose();
            }
        }
    }

    private Entry Open(PostgresDatabase location)
    {
        var settings = location.Settings;
        var size = Math.Min(options.MaxConnections, settings.MaxPoolSize);
        if (location.DataSource is { } theirs)
        {
            return new(new(theirs), new(size, TimeSpan.Zero, clock), IsOwn: false);
        }

        var server = (settings.Host!.ToUpperInvariant(), settings.Port);
        DataSources sources = setups.Any(setup => setup.MayUseTypes)
            ? new(Build(settings, loadsTypes: true))
            : new(Build(settings, loadsTypes: false), () => Build(settings, loadsTypes: true));
        return new(sources, _pools.GetValueOrDefault(server) ?? (_pools[server] = new(size, options.IdleTimeout, clock)), IsOwn: true);
    }

    // A process that meets ever more tenants must not keep a data source for each one that it has since forgotten.
    private void PruneIfGrown()
    {
        if (_entries.Count < _pruneAt)
        {
            return;
        }

        foreach (var (key, entry) in _entries.Where(pair => !pair.Value.Databases.Values.Any(database => database.TryGetTarget(out _))).ToList())
        {
            _entries.Remove(key);
            if (entry.IsOwn)
            {
                entry.Pool.CloseIdle(entry.Sources.Engine);
                entry.Sources.Dispose();
            }
        }

        _pruneAt = 64 + (_entries.Count * 2);
    }

    private NpgsqlDataSource Build(NpgsqlConnectionStringBuilder given, bool loadsTypes)
    {
        var builder = new NpgsqlDataSourceBuilder(given.ConnectionString);
        var settings = builder.ConnectionStringBuilder;
        settings.ApplicationName ??= "delphi";
        if (!settings.ShouldSerialize("GSS Encryption Mode"))
        {
            // Npgsql otherwise looks for Kerberos on every connection, and complains where it is not installed.
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }

        foreach (var setup in setups)
        {
            setup.Configure(builder);
        }

        if (!loadsTypes)
        {
            builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false));
        }

        // ConnectionPool does the pooling, and a caller's TransactionScope must not capture a shared connection.
        (settings.Pooling, settings.Multiplexing, settings.Enlist) = (false, false, false);
        return builder.Build();
    }

    private sealed record Entry(DataSources Sources, ConnectionPool Pool, bool IsOwn)
    {
        public Dictionary<MigrationTrack, WeakReference<Database>> Databases { get; } = [];
    }
}
