using System.Collections.Concurrent;
using Npgsql;

namespace Delphi.Store.Sql;

/// <summary>Holds Delphi's statements to index scans, in the order that they ask for, whatever the tables' statistics say.</summary>
/// <remarks>
/// The settings end with their transaction, so they go ahead of every round trip. A transition has them from <c>delphi.open_transaction</c>.
/// They must never reach a transaction of the user's, so they are sent only on connections that are said to be Delphi's alone.
/// </remarks>
internal readonly struct IndexPlans : IDisposable
{
    private static readonly ConcurrentDictionary<NpgsqlConnection, bool> Held = new();

    private static readonly Statement Settings = Statement.Call("""
        SELECT set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true), set_config('enable_sort', 'off', true),
          set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true), set_config('jit', 'off', true)
        """);

    private readonly NpgsqlConnection _connection;

    private IndexPlans(NpgsqlConnection connection) => Held[_connection = connection] = true;

    /// <summary>Applies to the connection's statements until the result is disposed of.</summary>
    public static IndexPlans On(NpgsqlConnection connection) => new(connection);

    public static IReadOnlyList<Statement> Prepend(NpgsqlConnection connection, IReadOnlyList<Statement> statements) =>
        Held.ContainsKey(connection) && statements is not [{ MustRunAlone: true }] ? [Settings, .. statements] : statements;

    public void Dispose() => Held.TryRemove(_connection, out _);
}
