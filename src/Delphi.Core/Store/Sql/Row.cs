using Npgsql;

namespace Delphi.Store.Sql;

/// <summary>The row that a query's reader is at.</summary>
/// <remarks>Its times are in UTC. Npgsql's own are local when the app turns on <c>Npgsql.EnableLegacyTimestampBehavior</c>.</remarks>
internal readonly struct Row(NpgsqlDataReader reader)
{
    public int Columns => reader.FieldCount;

    public bool IsDBNull(int column) => reader.IsDBNull(column);

    public bool GetBoolean(int column) => reader.GetBoolean(column);

    public short GetInt16(int column) => reader.GetInt16(column);

    public int GetInt32(int column) => reader.GetInt32(column);

    public long GetInt64(int column) => reader.GetInt64(column);

    public double GetDouble(int column) => reader.GetDouble(column);

    public decimal GetDecimal(int column) => reader.GetDecimal(column);

    public string GetString(int column) => reader.GetString(column);

    public Guid GetGuid(int column) => reader.GetGuid(column);

    public TimeSpan GetTimeSpan(int column) => reader.GetTimeSpan(column);

    public DateTime GetDateTime(int column) => InUtc(reader.GetDateTime(column));

    public T GetFieldValue<T>(int column) => reader.GetFieldValue<T>(column) switch
    {
        DateTime time => (T)(object)InUtc(time),
        DateTime[] times => (T)(object)Array.ConvertAll(times, InUtc),
        DateTime?[] times => (T)(object)Array.ConvertAll(times, time => time is { } known ? InUtc(known) : time),
        var other => other,
    };

    public T? GetOrNull<T>(int column)
        where T : class => IsDBNull(column) ? null : GetFieldValue<T>(column);

    private static DateTime InUtc(DateTime time) =>
        time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : DateTime.SpecifyKind(time, DateTimeKind.Utc);
}
