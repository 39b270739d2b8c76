using System.Data;
using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Client.Runs;

/// <summary>Entries of a run's history, and how the run ended if they bring it to its end.</summary>
internal sealed record HistoryUpdate(IReadOnlyList<HistoryEntry> Entries, RunStatus? EndedAs);

/// <summary>Reads one run.</summary>
internal sealed class RunReader(TenantStore store)
{
    public const int MaxEntriesPerRead = 1000;

    /// <summary>The output of a run from the transition that ended it; null if it did not complete, or got its output earlier.</summary>
    public static string? OutputOf(LockedRun ended, WorkflowCatalog catalog) =>
        ended.State.Status == RunStatus.Completed
        && ended.Transition.Payloads.TryGetValue(PayloadKey.OutputOf(ended.Definition.Result), out var output)
            ? catalog.MarkedAsResult(ended.Definition, output)
            : null;

    public Task<RunDetails> GetAsync(Guid id, bool redacts, CancellationToken cancellation) => store.Database.RepeatAsync(
        async connection =>
        {
            (SummaryRow Summary, long Definition, string Input)? found = null;
            Dictionary<PayloadKey, string> payloads = [];
            Usage? spent = null;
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
                        "SELECT node, kind, value FROM delphi.payloads WHERE run_id = $1 AND tenant = $2 AND kind <= $3",
                        [id, store.Tenant, (short)PayloadKind.Prompt],
                        row => payloads[new(row.GetInt16(0), (PayloadKind)row.GetInt16(1))] = row.GetString(2)),
                    SpendingTable.Read(id, usage => spent = usage),
                    .. redacts ? [sensitive.Refresh()] : (Statement[])[],
                    Statement.Command("COMMIT"),
                ],
                cancellation);
            var run = found ?? throw DelphiNotFoundException.Run(id);
            var definition = await store.Definitions.GetAsync(run.Definition, connection);
            return Describe(run.Summary, definition, run.Input, payloads, spent, step => redacts ? sensitive.In(definition, step) : Redaction.None);
        },
        store.Database.ClientDeadline(cancellation));

    /// <summary>The output of a completed run, or null while it has not ended.</summary>
    /// <exception cref="RunFailedException">It ended otherwise.</exception>
    public Task<string?> GetOutputAsync(
        Guid id, string? workflow, WorkflowCatalog catalog, CancellationToken cancellation) => store.Database.RepeatAsync<string?>(
        async connection =>
        {
            (long Definition, RunState State)? found = null;
            await Statement.RunAsync(
                connection,
                [
                    Statement.Query(
                        "SELECT definition, state FROM delphi.runs WHERE id = $1 AND tenant = $2",
                        [id, store.Tenant],
                        row => found = (row.GetInt64(0), RunState.Parse(row.GetString(1)))),
                ],
                cancellation);
            var (definitionId, state) = found ?? throw DelphiNotFoundException.Run(id);
            var definition = await store.Definitions.GetAsync(definitionId, connection);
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
              SELECT * FROM delphi.history WHERE run_id = r.id AND sequence > $3 AND sequence <= $3::bigint + $4
              UNION ALL (SELECT * FROM delphi.history WHERE run_id = r.id AND sequence > $3::bigint + $4 ORDER BY sequence LIMIT 1)) h ON true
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

    private static RunDetails Describe(
        SummaryRow run,
        Definition definition,
        string input,
        Dictionary<PayloadKey, string> payloads,
        Usage? spent,
        Func<string, Redaction> redactionOf)
    {
        var state = run.State;
        var waits = state.Work.Where(work => work.Kind is not (WorkKind.Item or WorkKind.Rollback) && !work.IsLeased).ToLookup(work => work.Node);
        return new(run)
        {
            Version = definition.Version,
            Input = PayloadSerializer.Parse(redactionOf(IUpstream.RunInput).Json(input)),
            Output = state.Status == RunStatus.Completed ? OutputOf(definition.Result) : null,
            Budget = state.Budgets?.Find(grant => grant.Run == run.Id)?.Limits,
            Usage = spent ?? state.Used,
            Steps = [.. Enumerable.Range(0, state.Steps.Length).Where(IsShown).Select(Step)],
        };

        JsonElement? OutputOf(int node) =>
            payloads.TryGetValue(PayloadKey.OutputOf(node), out var json) ? Json(redactionOf(definition.Nodes[node].Name).Json(json)) : null;

        // Nodes that the user did not wire appear only when they have something to say.
        bool IsShown(int node) => definition.Nodes[node] switch
        {
            { Kind: NodeKind.Result or NodeKind.LoopStart } => state.Steps[node] == StepStatus.Failed,
            { IsInGraph: false } => state.Steps[node] != StepStatus.Pending,
            _ => true,
        };

        StepDetails Step(int node)
        {
            var (status, wait) = (state.Steps[node], waits[node].FirstOrDefault());
            var isRetrying = status is StepStatus.Queued or StepStatus.Running && state.Attempts[node] > (status == StepStatus.Running ? 1 : 0);
            var isAsking = status == StepStatus.WaitingHuman;
            return new()
            {
                Name = definition.Nodes[node].Name,
                Status = status,
                Attempts = state.Attempts[node],
                Output = status == StepStatus.Completed ? OutputOf(node) : null,
                Error = status is StepStatus.Failed or StepStatus.WaitingOperator || isRetrying
                    ? payloads.GetValueOrDefault(new(node, PayloadKind.Error))
                    : null,
                Prompt = isAsking ? payloads.GetValueOrDefault(new(node, PayloadKind.Prompt)) : null,
                AnswerSchema = isAsking ? Json(definition.Nodes[node].AnswerSchema) : null,
                DueAt = wait is { IsAttempted: false } or { Attempt: > 0 } ? wait.DueAt : null,
                ChildRunId = wait?.Child,
            };
        }
    }

    private static JsonElement? Json(string? json) => json is null ? null : PayloadSerializer.Parse(json);
}
