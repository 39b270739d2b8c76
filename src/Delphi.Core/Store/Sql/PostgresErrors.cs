using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Npgsql;

namespace Delphi.Store.Sql;

internal static class PostgresErrors
{
    public const string IdleInTransactionTimeout = "25P03";

    // Raised by delphi.require_as_assumed.
    public const string TimeNotAsAssumed = "DL001";
    public const string RunNotAsAssumed = "DL002";

    private const string NoSuitableHost = "No suitable host was found.";

    private static readonly ConditionalWeakTable<Exception, object?> FailuresToConnect = [];

    /// <summary>Whether trying again later may succeed.</summary>
    public static bool IsTransient(this Exception error) => error switch
    {
        // A terminated session, a standby that has not been promoted yet, and PgBouncer without a server.
        PostgresException
        {
            SqlState: IdleInTransactionTimeout or PostgresErrorCodes.ReadOnlySqlTransaction or PostgresErrorCodes.ProtocolViolation,
        } => true,

        // Npgsql calls this transient, which it is only for a database that takes no connections.
        PostgresException { SqlState: PostgresErrorCodes.ObjectNotInPrerequisiteState } state => state.InvariantSeverity == "FATAL",

        // With several hosts Npgsql calls neither transient: none could be reached, or none is up in the wanted role, as during a failover.
        NpgsqlException { InnerException: AggregateException hosts } => hosts.InnerExceptions.Any(IsTransient),
        NpgsqlException { Message: NoSuitableHost } => true,
        NpgsqlException npgsql => npgsql.IsTransient,
        _ => error is IOException or SocketException or TimeoutException,
    };

    /// <summary>Whether time or an administrator can fix it, as with a refused login, a missing grant or a credential that is away.</summary>
    public static bool IsOutage(this Exception error) =>
        error.IsTransient() || FailuresToConnect.TryGetValue(error, out _) || (error is NpgsqlException && !error.IsDataError());

    /// <summary>Connecting runs the user's callbacks, whose exceptions may be of any type and must reach a caller as they are.</summary>
    public static void NoteFailureToConnect(Exception error) => FailuresToConnect.TryAdd(error, null);

    /// <summary>Whether the data is to blame, so that a batch may succeed without one of its items.</summary>
    public static bool IsDataError(this Exception error) => error switch
    {
        PostgresException postgres => postgres.SqlState[..2] is "22" or "23" or "54" or "P0",
        _ => error is not (NpgsqlException or DelphiUnavailableException or OperationCanceledException or ObjectDisposedException)
            && !error.IsTransient() && !FailuresToConnect.TryGetValue(error, out _),
    };
}
