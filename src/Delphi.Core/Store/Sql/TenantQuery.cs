using System.Collections;

namespace Delphi.Store.Sql;

/// <summary>A query about one tenant, in a form that lets one statement serve many.</summary>
internal sealed record TenantQuery(string Tenant, string Sql, Array[] Lists, object?[] Common, Action<Row> OnRow)
{
    /// <summary>Sends alike queries as one, in the place of the last of them. A tenant's second such query goes apart.</summary>
    public static List<Statement> Merge(IReadOnlyList<Statement> statements)
    {
        List<(Statement Last, Dictionary<string, TenantQuery>? Alike)> groups = [];
        List<int> mergeable = [];
        for (var i = statements.Count - 1; i >= 0; i--)
        {
            if (statements[i].TenantQuery is not { } query)
            {
                groups.Add((statements[i], null));
            }
            else if (!mergeable.Exists(index => query.IsLike(groups[index].Last.TenantQuery!) && groups[index].Alike!.TryAdd(query.Tenant, query)))
            {
                mergeable.Add(groups.Count);
                groups.Add((statements[i], new() { [query.Tenant] = query }));
            }
        }

        groups.Reverse();
        return groups.ConvertAll(group => group.Alike is { Count: > 1 } alike ? Join(alike) : group.Last);
    }

    private static Statement Join(Dictionary<string, TenantQuery> byTenant)
    {
        var first = byTenant.Values.First();
        var lists = first.Lists.Select((_, index) => Concat([.. byTenant.Values.Select(query => query.Lists[index])]));
        return Statement.Query(first.Sql, [.. lists, .. first.Common], row => byTenant[row.GetString(row.Columns - 1)].OnRow(row));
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

    private bool IsLike(TenantQuery other) => Sql == other.Sql && StructuralComparisons.StructuralEqualityComparer.Equals(Common, other.Common);
}
