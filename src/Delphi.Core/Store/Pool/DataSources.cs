using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>
/// Opens one database's connections. Npgsql's query for its enums and extensions costs as much as a short run, and only a user's step
/// can need them, so the engine does without until one has asked for a connection.
/// </summary>
/// <param name="engine">For the engine's own statements. It stands for the database in its pool.</param>
/// <param name="withTypes">Makes one that loads the database's types; null if <paramref name="engine"/> does.</param>
internal sealed class DataSources(NpgsqlDataSource engine, Func<NpgsqlDataSource>? withTypes = null) : IDisposable
{
    private readonly Lazy<NpgsqlDataSource>? _withTypes = withTypes is null ? null : new(withTypes);

    public NpgsqlDataSource Engine => engine;

    private NpgsqlDataSource? Loaded => _withTypes is { IsValueCreated: true } ? _withTypes.Value : null;

    public NpgsqlDataSource For(ConnectionPurpose purpose) => (purpose == ConnectionPurpose.Step ? _withTypes?.Value : Loaded) ?? engine;

    /// <summary>Forgets which of several hosts is the primary.</summary>
    public void Clear()
    {
        engine.Clear();
        Loaded?.Clear();
    }

    public void Dispose()
    {
        engine.Dispose();
        Loaded?.Dispose();
    }
}
