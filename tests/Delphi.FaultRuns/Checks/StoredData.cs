using System.Globalization;
using System.Text.Json;
using Delphi.FaultRuns.Services;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.FaultRuns.Checks;

internal sealed record StoredEntry(int Sequence, DateTime At, HistoryRecord Entry)
{
    public string? Name => Entry.Step is { } key ? CallKeys.NameOf(key) : null;
}

internal sealed record LedgerEntry(
    long Id, Guid Run, string Step, int Attempt, long Order, string Kind, int Account, long Amount, string Engine, string Stamp);

internal sealed record StoredEvent(string Key, string Status, Guid[] Runs);

internal sealed record Spending(long Tokens, decimal Cost, long Steps);

/// <summary>A run as its database holds it. A scheduled run's order is the negative of its firing's Unix time.</summary>
internal sealed record StoredRun(Guid Id, long Order, Guid? Parent, Definition Definition, string Status, string? Output, List<StoredEntry> History)
{
    public Guid? ForkedFrom { get; init; }

    public Guid? ReplacedBy { get; init; }

    /// <summary>A method's calls are found by their name, whatever their scope.</summary>
    public IEnumerable<StoredEntry> Entries(string type, string? step = null) =>
        History.Where(stored => stored.Entry.Type == type && (step is null || stored.Name == step));
}

/// <summary>All that one tenant's database holds, read past the engine.</summary>
internal sealed record StoredData(List<StoredRun> Runs, List<LedgerEntry> Ledger, Dictionary<int, long> Balances)
{
    private const string RunsSql = """
        SELECT r.id, r.parent, r.definition, r.status, r.input, r.state, h.sequences, h.times, h.entries, p.nodes, p.outputs, r.forked_from
        FROM delphi.runs r,
          LATERAL (
            SELECT array_agg(sequence ORDER BY sequence) sequences, array_agg(at ORDER BY sequence) times,
              array_agg(entries ORDER BY sequence) entries
            FROM delphi.history WHERE run_id = r.id) h,
          LATERAL (
            SELECT coalesce(array_agg(node::integer), '{}') nodes, coalesce(array_agg(value), '{}') outputs
            FROM delphi.payloads WHERE run_id = r.id AND kind = 0) p
        WHERE r.tenant = $1
        """;

    /// <summary>By order, in the order of their keys.</summary>
    public required ILookup<long, StoredEvent> Events { get; init; }

    /// <summary>By run, in the order of their offsets.</summary>
    public required ILookup<Guid, (long Offset, string Value)> Streams { get; init; }

    /// <summary>By the run that was given the budget.</summary>
    public required Dictionary<Guid, Spending> Spending { get; init; }

    /// <summary>By run.</summary>
    public required ILookup<Guid, PublishedValue> Published { get; init; }

    /// <summary>By run, each as <c>name=value</c>.</summary>
    public required ILookup<Guid, string> Attributes { get; init; }

    /// <summary>The runs that hold or wait for a place under a limit.</summary>
    public required List<Guid> Places { get; init; }

    public static async Task<StoredData> ReadAsync(Server server, BankTenant tenant, bool isRelease1)
    {
        var definitions = (await QueryAsync("SELECT snapshot FROM delphi.definitions WHERE tenant = $1", row => Definition.Parse(row.GetString(0))))
            .ToDictionary(definition => definition.Id);
        var events = await QueryAsync(
            "SELECT idempotency_key, status, run_ids FROM delphi.events WHERE tenant = $1 ORDER BY 1",
            row => new StoredEvent(row.GetString(0), row.GetString(1), row.GetFieldValue<Guid[]>(2)));
        var items = await QueryAsync(
            "SELECT run_id, position, value::json #>> '{}' FROM delphi.stream_items WHERE tenant = $1 AND value IS NOT NULL ORDER BY position",
            row => (Run: row.GetGuid(0), Item: (row.GetInt64(1), row.GetString(2))));
        var spending = await QueryAsync(
            "SELECT run_id, tokens, cost, steps FROM delphi.spending WHERE tenant = $1",
            row => (row.GetGuid(0), new Spending(row.GetInt64(1), row.GetDecimal(2), row.GetInt64(3))));
        var published = await QueryAsync(
            $"SELECT run_id, value FROM delphi.payloads WHERE kind = {(int)PayloadKind.Published} " +
            "AND run_id IN (SELECT id FROM delphi.runs WHERE tenant = $1)",
            row => (Run: row.GetGuid(0), Value: PublishedValue.Parse(row.GetString(1))));
        var attributes = isRelease1 ? [] : await QueryAsync(
            "SELECT run_id, name || '=' || value FROM delphi.attributes WHERE tenant = $1", row => (Run: row.GetGuid(0), Text: row.GetString(1)));
        return new(
            await QueryAsync(RunsSql, row => ReadRun(row, definitions[row.GetInt64(2)])),
            await QueryAsync(
                "SELECT id, run_id, step, attempt, order_id, kind, account, amount, engine, stamp FROM ledger WHERE tenant = $1 ORDER BY id",
                row => new LedgerEntry(
                    row.GetInt64(0), row.GetGuid(1), row.GetString(2), row.GetInt32(3),
                    row.GetInt64(4), row.GetString(5), row.GetInt32(6), row.GetInt64(7), row.GetString(8), row.GetString(9))),
            (await QueryAsync("SELECT id, balance FROM accounts WHERE tenant = $1", row => (row.GetInt32(0), row.GetInt64(1)))).ToDictionary())
        {
            Events = events.ToLookup(stored => long.Parse(stored.Key.Split('/').First(part => char.IsDigit(part[0])), CultureInfo.InvariantCulture)),
            Streams = items.ToLookup(row => row.Run, row => row.Item),
            Places = isRelease1 ? [] : await QueryAsync("SELECT run_id FROM delphi.places WHERE tenant = $1", row => row.GetGuid(0)),
            Attributes = attributes.ToLookup(row => row.Run, row => row.Text),
            Spending = spending.ToDictionary(),
            Published = published.ToLookup(row => row.Run, row => row.Value),
        };

        Task<List<T>> QueryAsync<T>(string sql, Func<Npgsql.NpgsqlDataReader, T> map) => server.QueryAsync(tenant.Database, sql, map, tenant.Id);
    }

    private static StoredRun ReadRun(Npgsql.NpgsqlDataReader row, Definition definition)
    {
        var state = RunState.Parse(row.GetString(5));
        var order = state.ScheduledFor is { } firing
            ? -new DateTimeOffset(firing).ToUnixTimeSeconds()
            : JsonElement.Parse(row.GetString(4)).GetProperty("id").GetInt64();
        List<StoredEntry> history = [];
        foreach (var (last, at, json) in row.GetFieldValue<int[]>(6).Zip(row.GetFieldValue<DateTime[]>(7), row.GetFieldValue<string[]>(8)))
        {
            var entries = HistoryRecord.Parse(json);
            history.AddRange(entries.Select((entry, index) => new StoredEntry(last - entries.Count + 1 + index, at, entry)));
        }

        var output = row.GetFieldValue<string[]>(10).ElementAtOrDefault(Array.IndexOf(row.GetFieldValue<int[]>(9), definition.Result));
        return new(row.GetGuid(0), order, row.GetFieldValue<Guid?>(1), definition, row.GetString(3), output, history)
        {
            ForkedFrom = row.GetFieldValue<Guid?>(11),
            ReplacedBy = state.ReplacedBy,
        };
    }
}
