namespace Delphi.IntegrationTests.Store.Plans;

/// <summary>
/// Fills every table that names a tenant with copies of the rows that a <see cref="Workload"/> left, so that a new table needs no code here.
/// </summary>
public sealed class TableSeeder : IAsyncLifetime
{
    public const int Huge = 4000;

    /// <summary>Every tenth copy is older than this.</summary>
    public static readonly TimeSpan Old = TimeSpan.FromDays(90);

    private const string TenantColumns = """
        SELECT array_agg(table_name || ' ' || column_name) FROM information_schema.columns
        WHERE table_schema = 'delphi' AND (column_name = 'tenant' OR (table_name, column_name) = ('tenants', 'id'))
        """;

    private const string Columns = """
        SELECT array_agg(column_name || ' ' || udt_name) FROM information_schema.columns
        WHERE table_schema = 'delphi' AND table_name = $1 AND is_identity = 'NO' AND is_generated = 'NEVER'
        """;

    private readonly List<Table> _tables = [];

    public IEnumerable<string> Tables => _tables.Select(table => table.Name);

    public async ValueTask InitializeAsync()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using (var workload = await Workload.StartAsync(database, new()))
        {
            await workload.RunAsync();

            // Copies of a tenant that no drain has reported on would all be drained.
            const string Reported = "SELECT recheck_at IS NOT NULL FROM delphi.wake_index";
            await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(database, Reported), "a drain to report");
        }

        foreach (var (name, tenant) in await PairsAsync(TenantColumns))
        {
            var rows = await Sql.ScalarAsync<string>(database, $"SELECT coalesce(json_agg(t), '[]')::text FROM delphi.{name} t");
            _tables.Add(new(name, tenant, await PairsAsync(Columns, name), rows!));
        }

        async Task<(string, string)[]> PairsAsync(string sql, params object[] values) =>
            [.. (await Sql.ScalarAsync<string[]>(database, sql, values))!.Select(pair => pair.Split(' ')).Select(pair => (pair[0], pair[1]))];
    }

    public ValueTask DisposeAsync() => default;

    /// <summary>Adds about so many rows of the workload's tenant to each table, and gives the id of the transaction that did.</summary>
    public Task<string> AddOwnAsync(string database, int rows) => AddAsync(database, rows, isOwn: true);

    /// <summary>Adds about so many rows to each table, each copy under a tenant of its own.</summary>
    public Task<string> AddOthersAsync(string database, int rows) => AddAsync(database, rows, isOwn: false);

    /// <summary>Deletes what a transaction added, and vacuums, as after a purge. The tables keep their pages.</summary>
    public async Task RemoveAsync(string database, string transaction)
    {
        await Sql.ExecuteAsync(database, string.Concat(Tables.Select(table => $"DELETE FROM delphi.{table} WHERE xmin = '{transaction}';")));
        await Sql.ExecuteAsync(database, $"VACUUM (TRUNCATE false) {string.Join(", ", Tables.Select(table => $"delphi.{table}"))}");
    }

    // The copy's number is n. No copy may give the engine work, but other tenants and absent remote workers keep their backlogs.
    private static string CopyOf(Table table, string column, string type, bool isOwn) => (table.Name, column, type) switch
    {
        _ when column == table.TenantColumn => isOwn ? column : "'other' || n",
        ("queue", "due_at", _) when isOwn => "CASE WHEN lane BETWEEN 90 AND 92 THEN due_at ELSE now() + interval '1 year' END",
        ("queue", "due_at", _) => column,
        ("queue", "needs", _) => "CASE WHEN lane BETWEEN 90 AND 92 THEN needs ELSE needs # n END",
        ("permits", "granted", _) => "false",
        ("places", "line", _) => "CASE WHEN granted THEN line # n ELSE line END",
        ("provider_turns", "provider", _) => "provider # n",
        ("schedules", "declared_by", _) when isOwn => "NULL",
        ("wake_index", _, "timestamptz") => "now() + interval '1 year'",
        (_, "next_at" or "retry_at" or "requested_at" or "asked_at", _) => $"{column} + interval '1 year'",
        (_, _, "timestamptz") => $"{column} - make_interval(days => CASE WHEN n % 10 = 0 THEN {Old.Days + 1} ELSE 2 END, secs => n)",
        (_, _, "uuid") => $"md5({column}::text || n || '{isOwn}')::uuid",
        (_, _, "bytea") => $"sha256({column} || int4send(n) || '{isOwn}')",
        _ => column,
    };

    private async Task<string> AddAsync(string database, int rows, bool isOwn)
    {
        await using var connection = await Sql.ConnectAsync(database);
        var transaction = await connection.ScalarAsync<string>(
            "BEGIN; SET LOCAL delphi.streams_locked = yes; SELECT pg_current_xact_id()::xid::text");
        foreach (var table in _tables.Where(table => !isOwn || table.Name is not ("tenants" or "wake_index")))
        {
            await connection.ScalarAsync<object>(
                $"""
                INSERT INTO delphi.{table.Name} ({string.Join(", ", table.Columns.Select(column => column.Name))})
                SELECT {string.Join(", ", table.Columns.Select(column => CopyOf(table, column.Name, column.Type, isOwn)))}
                FROM generate_series(1, $2 / greatest(json_array_length($1::json), 1) + 1) n,
                  json_populate_recordset(NULL::delphi.{table.Name}, $1::json) seed
                LIMIT $2 ON CONFLICT DO NOTHING
                """,
                table.Rows,
                rows);
        }

        await connection.ScalarAsync<object>("COMMIT");
        return transaction!;
    }

    private sealed record Table(string Name, string TenantColumn, (string Name, string Type)[] Columns, string Rows);
}
