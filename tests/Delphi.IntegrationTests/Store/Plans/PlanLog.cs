using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;

namespace Delphi.IntegrationTests.Store.Plans;

/// <summary>What one scan in a statement's plan read, over all its loops.</summary>
/// <param name="Sql">The statement, which may be one inside a function.</param>
/// <param name="Returned">The rows that the statement gave.</param>
/// <param name="Table">The table, if it read one.</param>
/// <param name="Kind">The kind of scan.</param>
/// <param name="Index">The index, if it read one.</param>
/// <param name="Condition">What it looked for in the index.</param>
/// <param name="Loops">How often it was begun.</param>
/// <param name="Rows">The rows that it kept or threw away.</param>
/// <param name="Pages">The pages that it touched. Index entries that it passed over show only here.</param>
internal sealed record Scan(
    string Sql, double Returned, string? Table, string Kind, string? Index, string? Condition, double Loops, double Rows, double Pages)
{
    /// <summary>Whether it may pass over index entries, as it does unless all the columns before the last that it tests are fixed.</summary>
    public bool MaySkipEntries(string[] indexColumns)
    {
        var tests = Array.ConvertAll(
            indexColumns, column => (Condition ?? "").Split(" AND ").FirstOrDefault(test => Regex.IsMatch(test, $@"^[^<>=]*\b{column}\b")));

        // A comparison of rows is one test, though it names several columns.
        var last = tests.LastOrDefault(test => test is not null);
        return tests.Take(Array.IndexOf(tests, last)).Any(test => test is null || !Regex.IsMatch(test, "^[^<>=]*= "));
    }
}

/// <summary>Hears the plan of every statement that a host runs: auto_explain sends each as a notice, which Npgsql logs.</summary>
internal sealed class PlanLog : ILoggerFactory, ILogger
{
    private readonly ConcurrentQueue<string> _plans = new();

    /// <summary>Applies to the sessions that begin afterwards.</summary>
    public static Task TurnOnAsync(string database) => Sql.ExecuteAsync(database, string.Concat(
        from setting in (string[])
        [
            "session_preload_libraries = auto_explain", "auto_explain.log_min_duration = 0", "auto_explain.log_level = notice",
            "auto_explain.log_analyze = on", "auto_explain.log_buffers = on", "auto_explain.log_timing = off",
            "auto_explain.log_nested_statements = on", "auto_explain.log_format = json",
        ]
        select $"ALTER DATABASE {TenantHost.NameOf(database)} SET {setting};"));

    public IEnumerable<Scan> Scans() => _plans.SelectMany(json =>
    {
        var explained = JsonElement.Parse(json);
        var (sql, plan) = (explained.GetProperty("Query Text").GetString()!, explained.GetProperty("Plan"));
        return ScansIn(plan, sql, Number(plan, "Actual Rows"), subqueryPages: 0);
    });

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel == LogLevel.Debug;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (eventId.Name == "ReceivedNotice" && formatter(state, exception).Split("plan:\n", 2) is [_, var json])
        {
            _plans.Enqueue(json);
        }
    }

    public void AddProvider(ILoggerProvider provider)
    {
    }

    public void Dispose()
    {
    }

    // A subquery that runs once hangs high in the plan, but its pages are also counted in the scan whose condition first needs it.
    private static IEnumerable<Scan> ScansIn(JsonElement node, string sql, double returned, double subqueryPages)
    {
        JsonElement[] children = node.TryGetProperty("Plans", out var plans) ? [.. plans.EnumerateArray()] : [];
        var below = subqueryPages + children.Sum(SubqueryPages);
        var scans = children.SelectMany(child => ScansIn(child, sql, returned, below - SubqueryPages(child)));
        var (kind, table, index, condition) =
            (Text(node, "Node Type"), Text(node, "Relation Name"), Text(node, "Index Name"), Text(node, "Index Cond") ?? Text(node, "TID Cond"));
        if ((table ?? index) is null || kind == "ModifyTable")
        {
            return scans.Append(new(sql, returned, table, kind!, null, null, 0, 0, 0));
        }

        var loops = Number(node, "Actual Loops");
        var rows = Number(node, "Actual Rows") + Number(node, "Rows Removed by Filter") + Number(node, "Rows Removed by Index Recheck");
        var pages = Pages(node) - children.Sum(Pages) - (Regex.IsMatch(condition ?? "", @"ANY \((\$|\(InitPlan)") ? subqueryPages : 0);
        return scans.Append(new(sql, returned, table, kind!, index, condition, loops, rows * loops, pages));
    }

    private static double SubqueryPages(JsonElement node) => Text(node, "Parent Relationship") == "InitPlan" ? Pages(node) : 0;

    private static double Pages(JsonElement node) => Number(node, "Shared Hit Blocks") + Number(node, "Shared Read Blocks");

    private static double Number(JsonElement node, string name) => node.TryGetProperty(name, out var value) ? value.GetDouble() : 0;

    private static string? Text(JsonElement node, string name) => node.TryGetProperty(name, out var value) ? value.GetString() : null;
}
