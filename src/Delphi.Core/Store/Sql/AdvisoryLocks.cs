namespace Delphi.Store.Sql;

/// <summary>The first halves of the keys of Delphi's advisory locks. Releases that share a database must agree on them.</summary>
/// <remarks>Concurrency limits and rate limits lock one 64-bit hash instead, which Postgres keeps apart from such pairs.</remarks>
internal static class AdvisoryLocks
{
    /// <summary>Held while a schema is migrated.</summary>
    public const string Migration = "1684368496";

    /// <summary>By tenant. Writers share it from reading the epoch until they commit, and a drain needs it alone to end the epoch.</summary>
    public const string Epoch = "1684368497";

    /// <summary>By tenant. Held while its schedules are edited.</summary>
    public const string Schedules = "1684368498";

    /// <summary>By run. Held while positions in its streams are given out.</summary>
    public const string Streams = "1684368505";

    /// <summary>By a transaction's stamp, until it ends. It also marks the sessions that may be ended if they are stuck.</summary>
    public const string Transition = "1684368510";

    /// <summary>Shared by callers' transactions from when they read the time for a start, so that the search index waits for their runs.</summary>
    public const string JoinedStart = "1684368511";

    /// <summary>By tenant. Held while its search index is changed.</summary>
    public const string SearchIndex = "1684368512";
}
