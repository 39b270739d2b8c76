using System.Collections.Concurrent;
using Delphi.Model.Definitions;
using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Store.Tables;

/// <summary>One tenant's frozen definitions. They never change, so they are read once.</summary>
internal sealed class DefinitionStore(string tenant, IReadOnlyDictionary<long, Definition> live, TimeProvider clock)
{
    /// <summary>SQL for the names of the workflows of the tenant <c>$1</c>.</summary>
    public const string WorkflowNames = "ARRAY(SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = $1)";

    // Saving again now and then repairs a database that was restored from before the definition.
    private static readonly TimeSpan ResaveAfter = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<long, Definition> _read = new();
    private readonly ConcurrentDictionary<long, long> _savedAt = new();

    public SensitiveFieldStore SensitiveFields { get; set; } = new(tenant, () => new([], []));

    public Definition? Cached(long id) => live.GetValueOrDefault(id) ?? _read.GetValueOrDefault(id);

    public async ValueTask<Definition> GetAsync(long id, NpgsqlConnection connection)
    {
        if (Cached(id) is { } cached)
        {
            return cached;
        }

        string? snapshot = null;
        const string Sql = "SELECT snapshot FROM delphi.definitions WHERE tenant = $1 AND id = $2";
        await Statement.RunAsync(connection, [Statement.Query(Sql, [tenant, id], row => snapshot = row.GetString(0))]);
        return _read.GetOrAdd(id, Definition.Parse(snapshot
            ?? throw new InvalidDataException($"The definition {id} is missing from delphi.definitions.")));
    }

    public bool IsSaved(Definition definition) => _savedAt.TryGetValue(definition.Id, out var at) && clock.GetElapsedTime(at) < ResaveAfter;

    /// <summary>The process's sensitive fields go with it, so that they are never stored later than a run.</summary>
    public Statement Save(Definition definition) => Statement.Command(
        """
        WITH fields AS (
          INSERT INTO delphi.sensitive_fields (tenant, id, fields) SELECT $1, $6, $7 WHERE $7 <> '' ON CONFLICT DO NOTHING)
        INSERT INTO delphi.definitions (tenant, id, workflow, version, snapshot) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING
        """,
        tenant, definition.Id, definition.Workflow, definition.Version, definition.Json,
        SensitiveFields.Own?.Id ?? 0, SensitiveFields.Own?.Json ?? "");

    public async Task EnsureSavedAsync(Definition definition, Database database, CancellationToken cancellation)
    {
        if (!IsSaved(definition))
        {
            await database.RunAsync([Save(definition)], cancellation);
            NoteSaved(definition);
        }
    }

    public void NoteSaved(Definition definition)
    {
        _savedAt[definition.Id] = clock.GetTimestamp();
        SensitiveFields.NoteSaved();
    }
}
