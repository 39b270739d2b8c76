using Delphi.Store.Connections;
using Delphi.Store.Timing;

namespace Delphi.Redis.Deployments;

/// <summary>
/// Tells this deployment from others whose databases have the same name. The id comes from the database itself, so it is the same
/// by any host name and after a failover, and differs in a copy that was made from a dump or a template.
/// </summary>
internal sealed class DeploymentIdentity(Lazy<Database> home, TimeProvider clock)
{
    private const string Query = """
        SELECT to_hex((extract(epoch FROM min(applied_at)) * 1000000)::bigint) || '-' ||
          (SELECT oid FROM pg_database WHERE datname = current_database()) FROM delphi.migrations
        """;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    // A database that is moved or upgraded in place gets another id while its processes live on.
    private static readonly TimeSpan RefreshAfter = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan FirstLookupWait = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();
    private volatile string? _id;
    private Task _lookup = Task.CompletedTask;
    private Task? _firstWait;
    private Throttle? _lookUps;

    /// <summary>Why the latest look-up failed, if it did.</summary>
    public Exception? Failure { get; private set; }

    /// <summary>The id as it was last read; null if the database has never answered.</summary>
    public string? Known => _id;

    /// <summary>The part of an id that a database's copies share with it: when its schema was first made.</summary>
    public static string OriginOf(string id) => id.Split('-')[0];

    /// <summary>Waits only for the first look-up, and briefly, since buffered starts must not wait for Postgres.</summary>
    public async ValueTask<string?> GetAsync()
    {
        lock (_lock)
        {
            if (_lookup.IsCompleted && _lookUps is null or { IsOpen: true })
            {
                _lookup = Task.Run(LookUpAsync);
                _firstWait ??= _lookup.WaitAsync(FirstLookupWait, clock);
            }
        }

        await _firstWait!.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _id;
    }

    private async Task LookUpAsync()
    {
        try
        {
            (_id, Failure) = ($"{await ReadAsync(Query)}-{await ServerAsync()}", null);
        }
        catch (Exception error)
        {
            Failure = error;
        }

        _lookUps = Throttle.Closed(Failure is null ? RefreshAfter : RetryAfter, clock);
    }

    // A standby has its primary's identifier.
    private async Task<string> ServerAsync() => await ReadAsync("SELECT has_function_privilege('pg_control_system()', 'EXECUTE')::text") == "true"
        ? await ReadAsync("SELECT to_hex(system_identifier) FROM pg_control_system()")
        : "0";

    private async Task<string> ReadAsync(string sql) => (await home.Value.QueryAsync(
        sql, [], row => row.GetString(0), new RetryDeadline(TimeSpan.FromMilliseconds(100), clock, CancellationToken.None)))[0];
}
