using System.Buffers.Binary;
using System.Buffers.Text;
using System.Globalization;

namespace Delphi.Client;

/// <summary>A request for a page of rows that are ordered by their time of creation and id.</summary>
internal sealed class Paging
{
    public const string Order = "ORDER BY created_at DESC, id DESC";

    private const int LongestPage = 1000;
    private const int CursorBytes = sizeof(long) + 16;

    private readonly int _limit;

    public Paging(string? cursor, int limit)
    {
        _limit = CheckLimit(limit);
        Before = cursor is null ? null : Decode(cursor);
    }

    public (DateTime CreatedAt, Guid Id)? Before { get; }

    /// <summary>One more than a page, which tells whether there is a next.</summary>
    public int RowsToRead => _limit + 1;

    /// <summary>
    /// SQL for the ids of a page of the table <c>a</c>, which takes the tenant and <see cref="Values"/>. Its index is in time order
    /// only within a status, so the newest of each are merged.
    /// </summary>
    public static string NewestIds(string table, string condition = "true") => $"""
        ARRAY(SELECT id FROM unnest($2) s, LATERAL (
          SELECT id, created_at FROM delphi.{table} a WHERE tenant = $1 AND status = s AND (created_at, id) < ($3, $4) AND {condition}
          {Order} LIMIT $5) newest {Order} LIMIT $5)
        """;

    public object[] Values<TStatus>(TStatus[] statuses)
        where TStatus : struct, Enum
    {
        var (createdAt, id) = Before ?? (DateTime.SpecifyKind(DateTime.MaxValue, DateTimeKind.Utc), Guid.Empty);
        return [Array.ConvertAll(statuses, status => status.ToString().ToUpperInvariant()), createdAt, id, RowsToRead];
    }

    public Page<T> PageOf<T>(List<T> rows, Func<T, (DateTimeOffset CreatedAt, Guid Id)> place) =>
        rows.Count > _limit ? new(rows[.._limit], Encode(place(rows[_limit - 1]))) : new(rows, next: null);

    public static int CheckLimit(int limit) =>
        limit is >= 1 and <= LongestPage ? limit : throw new DelphiValidationException($"The limit is {limit}; it must be from 1 to 1,000.");

    /// <summary>Reads the cursor of a list whose rows are numbered.</summary>
    public static int? NumberIn(string? cursor) => cursor is null ? null
        : int.TryParse(cursor, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number
        : throw BadCursor();

    private static string Encode((DateTimeOffset CreatedAt, Guid Id) last)
    {
        Span<byte> bytes = stackalloc byte[CursorBytes];
        BinaryPrimitives.WriteInt64BigEndian(bytes, last.CreatedAt.UtcTicks);
        last.Id.TryWriteBytes(bytes[sizeof(long)..]);
        return Base64Url.EncodeToString(bytes);
    }

    private static (DateTime CreatedAt, Guid Id) Decode(string cursor) =>
        Base64Url.IsValid(cursor, out var length) && length == CursorBytes && Base64Url.DecodeFromChars(cursor) is var bytes
        && BinaryPrimitives.ReadInt64BigEndian(bytes) is >= 0 and var ticks && ticks <= DateTime.MaxValue.Ticks
            ? (new(ticks, DateTimeKind.Utc), new(bytes.AsSpan(sizeof(long))))
            : throw BadCursor();

    private static DelphiValidationException BadCursor() => new("The cursor is not one that a page gave.");
}
