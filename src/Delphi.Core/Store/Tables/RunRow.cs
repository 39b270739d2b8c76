using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>A run's row as it was locked.</summary>
internal sealed record RunRow(Guid Id, long Definition, string State, DateTime CreatedAt, Guid? Trace, string? Input)
{
    /// <summary>Of the run <c>r</c>, without its input.</summary>
    public const string Columns = "r.id, r.definition, r.state, r.created_at, r.trace, NULL";

    public static RunRow Read(Row row) =>
        new(row.GetGuid(0), row.GetInt64(1), row.GetString(2), row.GetDateTime(3), row.GetFieldValue<Guid?>(4), row.GetOrNull<string>(5));
}
