using Npgsql;
using NpgsqlTypes;

namespace Delphi.Store.Sql;

/// <summary>A piece of SQL with positional parameters, and what to do with each row that it returns.</summary>
internal sealed class Statement
{
    private readonly string _sql;
    private readonly object?[] _values;
    private readonly Action<Row>? _onRow;

    private Statement(string sql, object?[] values, Action<Row>? onRow) => (_sql, _values, _onRow) = (sql, values, onRow);

    /// <summary>Whether it creates something such as a database, which cannot share a round trip.</summary>
    public bool MustRunAlone => _sql.StartsWith("CREATE ", StringComparison.Ordinal);

    /// <summary>Set if it may be merged with other tenants' statements.</summary>
    public TenantQuery? TenantQuery { get; private init; }

    /// <summary>SQL that has no result set. Anything with SELECT or RETURNING at its top level is a query or a call.</summary>
    public static Statement Command(string sql, params object?[] values) => new(sql, values, null);

    public static Statement Query(string sql, object?[] values, Action<Row> onRow) => new(sql, values, onRow);

    /// <summary>A query whose rows are of no interest.</summary>
    public static Statement Call(string sql, params object?[] values) => new(sql, values, static _ => { });

    /// <summary>A query about one tenant. Those with the same SQL and common values that share a round trip are sent as one.</summary>
    /// <param name="tenant">The tenant, which the last column of each row must name.</param>
    /// <param name="sql">The SQL.</param>
    /// <param name="lists">Its first parameters. Each is joined to the other tenants'.</param>
    /// <param name="common">Its other parameters.</param>
    /// <param name="onRow">Gets the tenant's rows; null if it has no result set.</param>
    public static Statement ForTenant(string tenant, string sql, Array[] lists, object?[] common, Action<Row>? onRow) =>
        new(sql, [.. lists, .. common], onRow) { TenantQuery = new(tenant, sql, lists, common, onRow) };

    /// <summary>Runs statements in one round trip. Outside a transaction they commit together.</summary>
    /// <exception cref="UnconfirmedCommitException">They committed, but a failover could still undo that.</exception>
    public static async Task RunAsync(NpgsqlConnection connection, IReadOnlyList<Statement> statements, CancellationToken cancellation = default)
    {
        using var commit = new StandbyConfirmation(connection);
        try
        {
            await ExecuteAsync(connection, IndexPlans.Prepend(connection, statements), cancellation);
        }
        catch (NpgsqlException error) when (commit.IsUnconfirmed)
        {
            throw new UnconfirmedCommitException(error);
        }

        if (commit.IsUnconfirmed)
        {
            throw new UnconfirmedCommitException(cause: null);
        }
    }

    /// <summary>Runs a query without the thread pool.</summary>
    public void Run(NpgsqlConnection connection, TimeSpan timeout)
    {
        using var batch = Batch(connection, [this]);
        batch.Timeout = (int)Math.Ceiling(timeout.TotalSeconds);
        using var reader = batch.ExecuteReader();
        while (reader.Read())
        {
            _onRow?.Invoke(new(reader));
        }
    }

    private static async Task ExecuteAsync(NpgsqlConnection connection, IReadOnlyList<Statement> statements, CancellationToken cancellation)
    {
        await using var batch = Batch(connection, statements);
        await using var reader = await batch.ExecuteReaderAsync(cancellation);
        foreach (var statement in statements)
        {
            if (statement._onRow is { } onRow)
            {
                while (await reader.ReadAsync(cancellation))
                {
                    onRow(new(reader));
                }

                await reader.NextResultAsync(cancellation);
            }
        }
    }

    private static NpgsqlBatch Batch(NpgsqlConnection connection, IReadOnlyList<Statement> statements)
    {
        var batch = new NpgsqlBatch(connection);
        foreach (var statement in statements)
        {
            var command = new NpgsqlBatchCommand(statement._sql);
            foreach (var value in statement._values)
            {
                command.Parameters.Add(ParameterOf(value));
            }

            batch.BatchCommands.Add(command);
        }

        return batch;
    }

    // With Npgsql's legacy timestamps, a time of no stated type is sent without its zone.
    private static NpgsqlParameter ParameterOf(object? value) => value switch
    {
        DateTime => new() { Value = value, NpgsqlDbType = NpgsqlDbType.TimestampTz },
        IEnumerable<DateTime> or IEnumerable<DateTime?> => new() { Value = value, DataTypeName = "timestamp with time zone[]" },
        _ => new() { Value = value ?? DBNull.Value },
    };
}
