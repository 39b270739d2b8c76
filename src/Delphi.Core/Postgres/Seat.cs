using System.Diagnostics;
using Npgsql;

namespace Delphi;

/// <summary>The right to have one connection to a server, which one database holds at a time.</summary>
internal sealed class Seat(NpgsqlDataSource source)
{
    public NpgsqlDataSource Source => source;

    /// <summary>Null until the first borrower has connected.</summary>
    public NpgsqlConnection? Connection { get; set; }

    /// <summary>An earlier holder's connection, which must be closed before another is opened.</summary>
    public NpgsqlConnection? Evicted { get; set; }

    /// <summary>The session that the server has for it, if any.</summary>
    public NpgsqlConnection? Session => Connection ?? Evicted;

    public long TakenAt { get; } = Stopwatch.GetTimestamp();

    /// <summary>When it was last lent or returned.</summary>
    public long ChangedHandsAt { get; set; } = Stopwatch.GetTimestamp();
}
