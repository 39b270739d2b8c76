using System.Collections.Concurrent;
using Delphi.Testing;
using Npgsql;

namespace Delphi.FaultRuns.Services;

/// <summary>The Postgres that gets broken, and a way into it that passes no proxy. Its settings are the defaults, but during a fault.</summary>
internal sealed class Server : IAsyncDisposable
{
    public const string Platform = "postgres";

    /// <summary>Whom the workers sign in as. It is no superuser.</summary>
    public const string Role = "bank";

    private readonly ConcurrentDictionary<(EmbeddedPostgres, string), NpgsqlDataSource> _sources = new();
    private readonly SemaphoreSlim _exclusive = new(1, 1);
    private readonly string _password = $"{Guid.NewGuid():N}";
    private volatile EmbeddedPostgres _primary;

    private Server(EmbeddedPostgres primary) => _primary = primary;

    /// <summary>A failover replaces it.</summary>
    public EmbeddedPostgres Primary { get => _primary; set => _primary = value; }

    public string WorkersConnectionString => $"{Primary.ConnectionString};Username={Role};Password={_password}";

    public static async Task<Server> StartAsync() => new(await EmbeddedPostgres.StartAsync());

    public Task CreateRoleAsync() =>
        ExecuteAsync(Platform, $"CREATE ROLE {Role} LOGIN CREATEDB PASSWORD '{_password}'; GRANT CREATE ON DATABASE {Platform} TO {Role}");

    /// <summary>While they are refused, the password that the workers have is the wrong one.</summary>
    public Task RefuseLoginsAsync(bool refuse) => ExecuteAsync(Platform, $"ALTER ROLE {Role} PASSWORD '{_password}{(refuse ? "-next" : "")}'");

    /// <summary>Runs a fault that stops or reconfigures the server, with settings of its own. Such faults take turns.</summary>
    public async Task ExclusivelyAsync(Dictionary<string, string> settings, Func<Task> fault)
    {
        await _exclusive.WaitAsync();
        try
        {
            foreach (var (name, value) in settings)
            {
                await SetAsync(name, value);
            }

            await fault();
        }
        finally
        {
            await ExecuteAsync(Platform, "ALTER SYSTEM RESET ALL");
            await ExecuteAsync(Platform, "SELECT pg_reload_conf()");
            _exclusive.Release();
        }
    }

    public async Task SetAsync(string name, string value)
    {
        await ExecuteAsync(Platform, $"ALTER SYSTEM SET {name} = '{value}'");
        await ExecuteAsync(Platform, "SELECT pg_reload_conf()");
    }

    public Task ExecuteAsync(string database, string sql, params object[] values) => QueryAsync(database, sql, _ => 0, values);

    public async Task<T> ScalarAsync<T>(string database, string sql, params object[] values) =>
        (await QueryAsync(database, sql, row => row.GetFieldValue<T>(0), values)).Single();

    /// <summary>Waits out a crash or a failover.</summary>
    public async Task<List<T>> QueryAsync<T>(string database, string sql, Func<NpgsqlDataReader, T> map, params object[] values)
    {
        List<T> rows = [];
        await Wait.UntilAsync(TryAsync, $"an answer to {sql}", Testbed.MaxWait);
        return rows;

        async Task<bool> TryAsync()
        {
            try
            {
                rows.Clear();
                await using var command = _sources.GetOrAdd((Primary, database), Connect).CreateCommand(sql);
                command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
                await using var reader = await command.ExecuteReaderAsync();
                while (await reader.ReadAsync())
                {
                    rows.Add(map(reader));
                }

                return true;
            }
            catch (NpgsqlException error) when (error is not PostgresException || error.IsTransient)
            {
                return false;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var source in _sources.Values)
        {
            await source.DisposeAsync();
        }

        _exclusive.Dispose();
        await Primary.DisposeAsync();
    }

    // Few connections, since the server allows only the default hundred. What the fault run itself commits must outlast a crash.
    private static NpgsqlDataSource Connect((EmbeddedPostgres Server, string Database) to) => NpgsqlDataSource.Create(
        $"{to.Server.ConnectionString};Database={to.Database};Command Timeout=0;Maximum Pool Size=4;No Reset On Close=true;" +
        "Options=-c synchronous_commit=on");
}
