using System.Data;
using Delphi.Authoring.Methods;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Journals;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Runtime.Attempts.Methods;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Client.Runs;

/// <summary>The operations on an async method's run that need its journal.</summary>
internal sealed class MethodOperations(WorkflowCatalog catalog, PayloadSerializer serializer, MethodLoader loader)
{
    public static async Task<Guid> ForkAsync(RunTransaction transaction, LockedRun source, NewRun copy, string key, string? actor)
    {
        var journal = new Journal(await ReadAsync(transaction, source));
        var ended = Array.FindLast(journal.Stored, entry => entry.Key == key && entry.Kind <= EntryKind.Dropped);
        if (!source.State.Work.Exists(work => work.Call?.Key == key) && (ended is null || CallKeys.IsInEarlierPass(key, journal.PassesOf)))
        {
            throw CallKeys.IsInEarlierPass(key, journal.PassesOf)
                ? new DelphiConflictException($"'{StorableText.Clean(key, 200)}' is in a pass that its loop has dropped. Fork from a later call.")
                : new DelphiNotFoundException($"The run {source.Id} has made no call '{StorableText.Clean(key, 200)}'.");
        }

        // The method publishes its state again as it is replayed, except in the passes that are gone.
        var fork = transaction.Create(copy, new RunEvent.MethodForked(source.Id, source.State, key, actor));
        var hasLooped = Array.Exists(journal.Stored, entry => entry.Kind == EntryKind.LoopSaved && !(entry.Number > ended?.Number));
        transaction.Write(JournalTable.Copy(
            source.Id, fork.Id, [.. journal.Stored.Select(entry => (long)entry.Signal).Where(n => n > 0)], hasLooped));
        return fork.Id;
    }

    /// <summary>An answer cannot be taken back, so it is never accepted unchecked. Only a replay knows its type.</summary>
    public async Task AnswerAsync(RunTransaction transaction, LockedRun run, string key, string answer, string? actor)
    {
        new Verdict(CallWaits.RefusalOfAnswer(run.State, key)).ThrowIfRefused();
        if (catalog.Serving(run.Definition) is not { Definition.IsMethod: true } workflow)
        {
            throw new DelphiConflictException(
                $"This process lacks the code of '{run.Definition.Workflow}' that asks '{key}', so it cannot check the answer.");
        }

        var input = await transaction.ReadPayloadAsync(run, PayloadKey.RunInput);
        var (setup, entries) = (loader.SetUp(workflow, run.Tenant, run.Id, run.State, input!), await ReadAsync(transaction, run));
        if (InsertedSteps.FindOpen(setup, entries, run.State, key) is not { Kind: NodeKind.Human } question)
        {
            var reason = InsertedSteps.Check(setup, entries, run.State).Problem;
            throw new DelphiConflictException(
                $"The code of '{run.Definition.Workflow}' has changed, and no longer asks '{key}' in this run, so it cannot check the answer. " +
                (reason ?? "Restore the code, or guard the change with flow.Patched."));
        }

        serializer.ReadSent(answer, question.Code!.Output, $"The answer to '{key}'");
        run.Apply(new RunEvent.CallAnswered(key, answer, actor)).ThrowIfRefused();
    }

    /// <summary>Replays a run without changing it. Null for a graph's run.</summary>
    public async Task<ReplayForecast?> CheckReplayAsync(TenantStore store, Guid id, CancellationToken cancellation)
    {
        var (definition, state, input, entries) = await store.Database.RepeatAsync(
            async connection =>
            {
                (long Definition, RunState State, string Input)? found = null;
                List<JournalEntry> journal = [];
                await using var snapshot = await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead, cancellation);
                var read = Statement.Query(
                    "SELECT definition, state, input FROM delphi.runs WHERE id = $1 AND tenant = $2",
                    [id, store.Tenant],
                    row => found = (row.GetInt64(0), RunState.Parse(row.GetString(1)), row.GetString(2)));
                await Statement.RunAsync(connection, [read, JournalTable.Read(id, from: 1, journal.Add)], cancellation);
                var run = found ?? throw DelphiNotFoundException.Run(id);
                return (await store.Definitions.GetAsync(run.Definition, connection), run.State, run.Input, journal);
            },
            store.Database.ClientDeadline(cancellation));
        if (!definition.IsMethod)
        {
            return null;
        }

        if (catalog.Serving(definition) is not { Definition.IsMethod: true } workflow)
        {
            return new($"This process lacks version {definition.Version} of the async workflow '{definition.Workflow}'.", []);
        }

        var remote = state.Work.Where(work => work.Call?.Spec.Labels is not null).Select(work => CallKeys.NameOf(work.Call!.Key));
        if (remote.FirstOrDefault(step => workflow.Find(step) is not { Spec.Kind: NodeKind.RemoteStep }) is { } lacking)
        {
            return new($"This process lacks the remote step '{lacking}' of '{definition.Workflow}'.", []);
        }

        return state.Method is { Seen: >= 0 }
            ? InsertedSteps.Check(loader.SetUp(workflow, store.Tenant, id, state, input), entries, state)
            : new(null, []);
    }

    private static async Task<List<JournalEntry>> ReadAsync(RunTransaction transaction, LockedRun run)
    {
        List<JournalEntry> entries = [];
        await transaction.ReadAsync(JournalTable.Read(run.Id, from: 1, entries.Add));
        return entries;
    }
}
