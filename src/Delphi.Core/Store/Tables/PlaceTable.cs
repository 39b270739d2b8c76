using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>Reads what has been decided about places under limits.</summary>
internal static class PlaceTable
{
    /// <summary>It takes no lock, since a decision is never taken back.</summary>
    /// <param name="places">The places.</param>
    /// <param name="onPlace">Gets each one's index, whether it has been granted, and the run that replaces its own.</param>
    public static Statement Read(List<(Guid Run, int Work, int Position)> places, Action<int, bool, Guid?> onPlace) => Statement.Query(
        """
        SELECT k.index::integer - 1, p.granted IS TRUE, p.replaced_by
        FROM unnest($1, $2, $3) WITH ORDINALITY k (run_id, work, position, index)
        LEFT JOIN LATERAL (SELECT * FROM delphi.places WHERE run_id = k.run_id AND work = k.work AND position = k.position OFFSET 0) p ON true
        """,
        [
            places.Select(each => each.Run).ToArray(), places.Select(each => each.Work).ToArray(),
            places.Select(each => (short)each.Position).ToArray(),
        ],
        row => onPlace(row.GetInt32(0), row.GetBoolean(1), row.GetFieldValue<Guid?>(2)));
}
