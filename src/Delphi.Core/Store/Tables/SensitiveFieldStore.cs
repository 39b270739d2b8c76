using System.Collections.Immutable;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Store.Connections;
using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>What this process and all the others that have served one tenant mark as sensitive. Rows are only ever added.</summary>
internal sealed class SensitiveFieldStore(string tenant, Func<SensitiveFields> own)
{
    private readonly Lock _lock = new();
    private volatile ImmutableDictionary<long, SensitiveFields> _read = ImmutableDictionary<long, SensitiveFields>.Empty;
    private volatile Redaction? _anywhere;
    private volatile bool _isSaved;

    /// <summary>For streams, events and actions, as of the latest <see cref="Refresh"/>.</summary>
    public Redaction Anywhere => _anywhere ?? own().RedactionAnywhere;

    /// <summary>This process's row; null if it marks nothing.</summary>
    public (long Id, string Json)? Own => own() is { Anywhere: not [] } fields ? (StorableText.ShortHash(fields.Json), fields.Json) : null;

    /// <summary>For a run's input or a step's output. It hides what the run's definition marks, and whatever has been marked since.</summary>
    public Redaction In(Definition definition, string step) =>
        new(_read.Values.Append(own()).SelectMany(fields => fields.In(definition.Workflow, step)).Concat(definition.Sensitive));

    /// <summary>Reads the rows that are new.</summary>
    public Statement Refresh() => Statement.Query(
        "SELECT id, fields FROM delphi.sensitive_fields WHERE tenant = $1 AND id <> ALL ($2)",
        [tenant, _read.Keys.ToArray()],
        row => Add(row.GetInt64(0), SensitiveFields.Parse(row.GetString(1))));

    public Task RefreshAsync(Database database, CancellationToken cancellation) => database.RunAsync([Refresh()], cancellation);

    public void NoteSaved() => _isSaved = true;

    public async Task EnsureSavedAsync(Database database, CancellationToken cancellation)
    {
        if (!_isSaved && Own is var (id, json))
        {
            const string Sql = "INSERT INTO delphi.sensitive_fields (tenant, id, fields) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
            await database.ExecuteAsync(Sql, [tenant, id, json], cancellation);
        }

        NoteSaved();
    }

    // The row counts as read only once its names are in use.
    private void Add(long id, SensitiveFields fields)
    {
        lock (_lock)
        {
            var read = _read.SetItem(id, fields);
            _anywhere = new(read.Values.Append(own()).SelectMany(each => each.Anywhere));
            _read = read;
        }
    }
}
