using System.Globalization;

namespace Delphi.Client;

/// <summary>A request for a page of a ranking. That changes between requests, so a row's place in it is as good a cursor as any.</summary>
internal sealed class OffsetPaging(string? cursor, int limit)
{
    /// <inheritdoc cref="Paging.RowsToRead"/>
    public int RowsToRead { get; } = Paging.CheckLimit(limit) + 1;

    public int Offset { get; } = Paging.NumberIn(cursor) ?? 0;

    public Page<T> PageOf<T>(List<T> rows) =>
        rows.Count > limit ? new(rows[..limit], (Offset + limit).ToString(CultureInfo.InvariantCulture)) : new(rows, next: null);
}
