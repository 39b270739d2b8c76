using System.Data;
using System.Globalization;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Npgsql;

namespace Delphi.Client.Runs;

/// <summary>Entries of a run's history, and how the run ended if they bring it to its end.</summary>
internal sealed record HistoryUpdate(IReadOnlyList<HistoryEntry> Entries, RunStatus? EndedAs);

/// <summary>Reads one run.</summary>
internal sealed class RunReader(TenantStore store)
{
    public const int MaxEntriesPerRead = 1000;

    private const int CallsInDetails = 100;

    /// <summary>The output of a run from the transition that ended it; null if it did not complete, or got its output earlier.</summary>
    public static string? OutputOf(LockedRun ended, WorkflowCatalog catalog) =>
        ended.State.Status == RunStatus.Completed
        && ended.Transition.Payloads.TryGetValue(PayloadKey.OutputOf(ended.Definition.Result), out var output)
            ? catalog.MarkedAsResult(ended.Definition, output)
            : null;

    public async Task<RunDetails> GetAsync(Guid id, bool redacts, CancellationToken cancellation) =>
        (await ReadAsync(id, redacts, int.MaxValue, CallsInDetails, cancellation)).Describe();

    /// <summary>A method's calls, latest first. The first page begins with those that are open.</summary>
    public async Task<Page<CallDetails>> GetCallsAsync(Guid id, bool redacts, string? cursor, int limit, CancellationToken cancellation)
    {
        var before = Paging.NumberIn(cursor) ?? int.MaxValue;
        var run = await ReadAsync(id, redacts, before, Paging.CheckLimit(limit) + 1, cancellation);
        var next = run.Journal.Count > limit ? run.Journal[limit - 1].Number.ToString(CultureInfo.InvariantCulture) : null;
        return new([.. (run with { Journal = [.. run.Journal.Take(limit)] }).Calls(withOpen: cursor is null)], next);
    }

    /// <summary>What a run has published, as JSON by name.</summary>
    public async Task<Dictionary<string, string>> GetStateAsync(Guid id, string? only, bool redacts, CancellationToken cancellation)
    {
        var (rows, sensitive) = (new HashSet<string?>(), store.Definitions.SensitiveFields);
        var (from, to) = only is null ? (long.MinValue, long.MaxValue) : (PayloadKey.Published(only).Item, PayloadKey.Published(only).Item);
        var read = Statement.Query(
            """
            SELECT p.value FROM delphi.runs r LEFT JOIN LATERAL (
              SELECT value FROM delphi.payloads WHERE run_id = r.id AND node = $3 AND kind = $4 AND item BETWEEN $5 AND $6 OFFSET 0) p ON true
            WHERE r.id = $1 AND r.tenant = $2
            """,
            [id, store.Tenant, (short)Work.NoNode, (short)PayloadKind.Published, from, to],
            row => rows.Add(row.GetOrNull<string>(0)));
        await store.Database.RunAsync([read, .. redacts ? [sensitive.Refresh()] : (Statement[])[]], cancellation);
        return rows.Count == 0 ? throw DelphiNotFoundException.Run(id) : rows.OfType<string>().Select(PublishedValue.Parse)
            .OrderBy(value => value.Name, StringComparer.Ordinal)
            .DistinctBy(value => value.Name)
            .ToDictionary(value => value.Name, value => redacts ? sensitive.Anywhere.Json(value.Json) : value.Json);
    }

    public Task<(Definition Definition, RunState State)> GetDefinitionAndStateAsync(Guid id, CancellationToken cancellation) =>
        store.Database.RepeatAsync(connection => ReadStateAsync(connection, id, cancellation), store.Database.ClientDeadline(cancellation));

    /// <summary>The output of a completed run, or null while it has not ended.</summary>
    /// <exception cref="RunFailedException">It ended otherwise.</exception>
    public Task<string?> GetOutputAsync(
        Guid id, string? workflow, WorkflowCatalog catalog, CancellationToken cancellation) => store.Database.RepeatAsync<string?>(
        async connection =>
        {
            var (definition, state) = await ReadStateAsync(connection, id, cancellation);
            if (workflow is not null && workflow != definition.Workflow)
            {
                throw new DelphiNotFoundException($"The run {id} is of the workflow '{definition.Workflow}', not '{workflow}'.");
            }

            if (state.Status != RunStatus.Completed)
            {
                return state.Status.HasEnded() ? throw new RunFailedException(id, state.Status, state.Error!) : null;
            }

            string? output = null;
            await Statement.RunAsync(
                connection, [PayloadReader.Read([(id, PayloadKey.OutputOf(definition.Result))], value => output = value)], cancellation);
            return catalog.MarkedAsResult(definition, output ?? throw DelphiNotFoundException.Run(id));
        },
        store.Database.ClientDeadline(cancellation));

    public async Task<IReadOnlyList<HistoryEntry>> GetHistoryAsync(Guid id, int after, int limit, CancellationToken cancellation)
    {
        // The outer join tells a run with no new entries from no run.
        var rows = await store.Database.QueryAsync(
            """
            SELECT h.sequence, h.at, h.entries FROM delphi.runs r LEFT JOIN LATERAL (
              SELECT * FROM delphi.history WHERE run_id = r.id AND sequence > $3 ORDER BY sequence LIMIT $4) h ON true
            WHERE r.id = $1 AND r.tenant = $2 ORDER BY h.sequence
            """,
            [id, store.Tenant, after, limit],
            row => row.IsDBNull(0) ? [] : Entries(row.GetInt32(0), row.GetDateTime(1), HistoryRecord.Parse(row.GetString(2))),
            cancellation);
        return rows.Count == 0
            ? throw DelphiNotFoundException.Run(id)
            : [.. rows.SelectMany(entries => entries).Where(entry => entry.Sequence > after).Take(limit)];
    }

    /// <summary>Null if the run goes on and has no later entries.</summary>
    public async Task<HistoryUpdate?> GetUpdateAsync(Guid id, int after, CancellationToken cancellation)
    {
        // The status is read first, so that an end is never reported ahead of its entries.
        var ended = await store.Database.QueryAsync(
            "SELECT status FROM delphi.runs WHERE id = $1 AND tenant = $2 AND ended_at IS NOT NULL",
            [id, store.Tenant],
            row => Statuses.ParseRun(row.GetString(0)),
            cancellation);
        var entries = await GetHistoryAsync(id, after, MaxEntriesPerRead, cancellation);
        return entries.Count + ended.Count == 0 ? null : new(entries, entries.Count < MaxEntriesPerRead ? ended.SingleOrDefault() : null);
    }

    private static IEnumerable<HistoryEntry> Entries(int last, DateTime at, List<HistoryRecord> records) =>
        records.Select((record, index) => new HistoryEntry
        {
            Sequence = last - records.Count + 1 + index,
            At = at,
            Type = record.Type,
            Step = record.Step,
            Item = record.Item,
            Attempt = record.Attempt,
            Detail = record.Detail,
            Actor = record.Actor,
        });

    private async Task<(Definition Definition, RunState State)> ReadStateAsync(NpgsqlConnection connection, Guid id, CancellationToken cancellation)
    {
        (long Definition, RunState State)? found = null;
        var read = Statement.Query(
            "SELECT definition, state FROM delphi.runs WHERE id = $1 AND tenant = $2",
            [id, store.Tenant],
            row => found = (row.GetInt64(0), RunState.Parse(row.GetString(1))));
        await Statement.RunAsync(connection, [read], cancellation);
        var (definition, state) = found ?? throw DelphiNotFoundException.Run(id);
        return (await store.Definitions.GetAsync(definition, connection), state);
    }

    private Task<RunSnapshot> ReadAsync(Guid id, bool redacts, int before, int entries, CancellationToken cancellation) => store.Database.RepeatAsync(
        async connection =>
        {
            (SummaryRow Summary, long Definition, string Input)? found = null;
            var (payloads, journal, spent) = (new Dictionary<PayloadKey, string>(), new List<JournalEntry>(), default(Usage?));
            var sensitive = store.Definitions.SensitiveFields;

            // One snapshot, so that the steps' values match their statuses.
            await using var snapshot = await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead, cancellation);
            await Statement.RunAsync(
                connection,
                [
                    Statement.Query(
                        $"SELECT {SummaryRow.Columns}, r.definition, r.input FROM delphi.runs r WHERE r.id = $1 AND r.tenant = $2",
                        [id, store.Tenant],
                        row => found = (SummaryRow.Read(row), row.GetInt64(SummaryRow.ColumnCount), row.GetString(SummaryRow.ColumnCount + 1))),
                    Statement.Query(
                        "SELECT node, kind, item, value FROM delphi.payloads WHERE run_id = $1 AND tenant = $2 AND kind <= $3",
                        [id, store.Tenant, (short)PayloadKind.Prompt],
                        row => payloads[new(row.GetInt16(0), (PayloadKind)row.GetInt16(1), row.GetInt64(2))] = row.GetString(3)),
                    JournalTable.ReadBack(id, store.Tenant, before, entries, journal.Add),
                    SpendingTable.Read(id, usage => spent = usage),
                    .. redacts ? [sensitive.Refresh()] : (Statement[])[],
                    Statement.Command("COMMIT"),
                ],
                cancellation);
            var run = found ?? throw DelphiNotFoundException.Run(id);
            var definition = await store.Definitions.GetAsync(run.Definition, connection);
            return new RunSnapshot(run.Summary, definition, run.Input, payloads, journal, spent, redacts ? sensitive : null);
        },
        store.Database.ClientDeadline(cancellation));
}
