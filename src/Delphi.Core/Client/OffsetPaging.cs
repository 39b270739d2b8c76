using System.Globalization;

namespace Delphi.Client;

/// <summary>A request for a page of a ranking. That changes between requests, so a row's place in it is as good a cursor as any.</summary>
internal sealed class OffsetPaging(string? cursor, int limit)
{
    /// <inheritdoc cref="Paging.RowsToRead"/>
    public int RowsToRead { get; } = new Paging(cursor: null, limit).RowsToRead;

    public int Offset { get; } = cursor is null ? 0
        : int.TryParse(cursor, NumberStyles.None, CultureInfo.InvariantCulture, out var offset) ? offset
        : throw new DelphiValidationException("The cursor is not one that a page gave.");

    public Page<T> PageOf<T>(List<T> rows) =>
        rows.Count > limit ? new(rows[..limit], (Offset + limit).ToString(CultureInfo.InvariantCulture)) : new(rows, next: null);
}
