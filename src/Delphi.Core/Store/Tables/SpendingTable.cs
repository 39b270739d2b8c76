using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>The SQL for what has been drawn on budgets.</summary>
internal static class SpendingTable
{
    private const string Columns = "run_id, tokens, steps, task_executions, cost";

    /// <summary>Creates or locks the rows in order, so that two transactions cannot deadlock over them.</summary>
    public static Statement Lock(string tenant, Guid[] runs, Dictionary<Guid, Usage> into) => Statement.Query(
        $"""
        INSERT INTO delphi.spending (tenant, run_id) SELECT $1, id FROM unnest($2) id ORDER BY id
        ON CONFLICT (run_id) DO UPDATE SET tenant = excluded.tenant RETURNING {Columns}
        """,
        [tenant, runs],
        row => into[row.GetGuid(0)] = UsageIn(row));

    public static Statement Read(Guid run, Action<Usage> onFound) =>
        Statement.Query($"SELECT {Columns} FROM delphi.spending WHERE run_id = $1", [run], row => onFound(UsageIn(row)));

    public static Statement Save(Dictionary<Guid, Usage> spent) => Statement.Command(
        $"""
        UPDATE delphi.spending s SET tokens = n.tokens, steps = n.steps, task_executions = n.task_executions, cost = n.cost
        FROM unnest($1, $2, $3, $4, $5) n ({Columns}) WHERE s.run_id = ANY (ARRAY[n.run_id])
        """,
        spent.Keys.ToArray(),
        spent.Values.Select(usage => usage.Tokens).ToArray(),
        spent.Values.Select(usage => usage.Steps).ToArray(),
        spent.Values.Select(usage => usage.TaskExecutions).ToArray(),
        spent.Values.Select(usage => usage.Cost).ToArray());

    private static Usage UsageIn(Row row) =>
        new() { Tokens = row.GetInt64(1), Steps = row.GetInt64(2), TaskExecutions = row.GetInt64(3), Cost = row.GetDecimal(4) };
}
