using System.Collections;

namespace Delphi.Store.Sql;

/// <summary>A query about one tenant, in a form that lets one statement serve many.</summary>
internal sealed record TenantQuery(string Tenant, string Sql, Array[] Lists, object?[] Common, Action<Row>? OnRow)
{
    /// <summary>Sends alike queries as one, in the place of the last of them. A tenant's second goes apart if it has rows.</summary>
    public static List<Statement> Merge(IReadOnlyList<Statement> statements)
    {
        List<Func<Statement>> merged = [];
        List<(List<TenantQuery> Queries, HashSet<string> Tenants)> groups = [];
        foreach (var statement in statements.Reverse())
        {
            if (statement.TenantQuery is not { } query)
            {
                merged.Add(() => statement);
            }
            else if (groups.Find(group => query.TryJoin(group.Queries[0], group.Tenants)).Queries is { } alike)
            {
                alike.Add(query);
            }
            else
            {
                List<TenantQuery> queries = [query];
                groups.Add((queries, [query.Tenant]));
                merged.Add(() => queries.Count == 1 ? statement : Join(queries));
            }
        }

        merged.Reverse();
        return merged.ConvertAll(statement => statement());
    }

    private static Statement Join(List<TenantQuery> queries)
    {
        var first = queries[0];
        object?[] values = [.. first.Lists.Select((_, index) => Concat([.. queries.Select(query => query.Lists[index])])), .. first.Common];
        if (first.OnRow is null)
        {
            return Statement.Command(first.Sql, values);
        }

        var byTenant = queries.ToDictionary(query => query.Tenant, query => query.OnRow!);
        return Statement.Query(first.Sql, values, row => byTenant[row.GetString(row.Columns - 1)](row));
    }

    private static Array Concat(Array[] lists)
    {
        var (all, next) = (Array.CreateInstanceFromArrayType(lists[0].GetType(), lists.Sum(list => list.Length)), 0);
        foreach (var list in lists)
        {
            list.CopyTo(all, next);
            next += list.Length;
        }

        return all;
    }

    private bool TryJoin(TenantQuery other, HashSet<string> tenants) =>
        Sql == other.Sql && StructuralComparisons.StructuralEqualityComparer.Equals(Common, other.Common) && (OnRow is null || tenants.Add(Tenant));
}
