using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Errors;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Tables;

namespace Delphi.Features.RemoteWorkers.AppSide;

/// <summary>Works out what a remote step is given. Mappings run here, so a worker sees its step's input and nothing else of the run.</summary>
internal sealed class TaskInputs(CodeBinder binder, WorkflowCatalog catalog, PayloadSerializer serializer)
{
    /// <summary>Where an item is kept, or the input that a step's rollback will need.</summary>
    public static PayloadKey KeyOf(Work work) => PayloadKey.Of(work, PayloadKind.ItemInput);

    public LiveNode? NodeOf(Definition definition, Work work) => binder.Bind(definition, work).Node;

    public async Task<RemoteTask> DescribeAsync(RunTransaction transaction, LockedRun run, Work work)
    {
        var (node, isRollback) = (run.Transition.NodeOf(work), work.Kind == WorkKind.Rollback);
        var json = await ReadAsync(transaction, run, work);
        if (node.HasRollback && work.Kind == WorkKind.Run)
        {
            // A mapping need not give the same value twice.
            run.Transition.Payloads[KeyOf(work)] = json;
        }

        var given = PayloadSerializer.Parse(json);
        var task = new RemoteTask(
            new TaskId(run.Id, work.Id, work.Lease, work.Node, work.Attempt).ToString(),
            transaction.Tenant,
            run.Id,
            run.Definition.Workflow,
            run.Definition.Version,
            work.Call is { } call ? CallKeys.NameOf(call.Key) : node.Name,
            work.Attempt,
            run.State.KeyOf(run.Id, work),
            Traces.ParentOf(run),
            isRollback,
            given,
            ItemIndex: work.Kind == WorkKind.Item ? work.Item : null,
            ScheduledFor: run.State.ScheduledFor,
            TimeoutSeconds: node.Timeout?.TotalSeconds,
            HeartbeatTimeoutSeconds: node.HeartbeatTimeout?.TotalSeconds);
        return !isRollback ? task : task with
        {
            Input = given.GetProperty("input"),
            Output = given.GetProperty("output"),
            ItemIndex = given.GetProperty("item") is { ValueKind: JsonValueKind.Number } item ? item.GetInt32() : null,
        };
    }

    /// <summary>Takes a task's sensitive values out of what its worker says, since one in another language does not know which they are.</summary>
    public async Task<Func<string, string>> RedactorAsync(RunTransaction transaction, LockedRun run, Work? work)
    {
        var redaction = (work is null ? null : binder.Bind(run.Definition, work).Workflow?.RedactionOfGiven) ?? new(run.Definition.Sensitive);
        var given = work is not null && NodeOf(run.Definition, work) is { } live ? KeysOf(run, work, live) : [];
        var values = redaction.HidesNothing ? [] : await LoadAsync(transaction, run, [.. given.Union([PayloadKey.RunInput])]);
        return text => redaction.Text(text, values);
    }

    private static PayloadKey[] KeysOf(LockedRun run, Work work, LiveNode live) => work.Kind == WorkKind.Run
        ? Upstream.KeysOf(run.Definition, live.Reads)
        : [work.Kind == WorkKind.Item || work.Call is not null ? KeyOf(work) : PayloadKey.Of(work, PayloadKind.Undo)];

    private static async Task<string?[]> LoadAsync(RunTransaction transaction, LockedRun run, PayloadKey[] keys)
    {
        List<string?> stored = [];
        await transaction.ReadAsync(PayloadReader.Read([.. keys.Select(key => (run.Id, key))], stored.Add));
        return [.. keys.Zip(stored, (key, value) => run.Transition.Payloads.GetValueOrDefault(key) ?? value)];
    }

    /// <summary>The step's input, or for a rollback all that was kept for it.</summary>
    private async Task<string> ReadAsync(RunTransaction transaction, LockedRun run, Work work)
    {
        var live = NodeOf(run.Definition, work)!;
        var values = await LoadAsync(transaction, run, KeysOf(run, work, live));
        try
        {
            var subject = $"The input of '{live.Spec.Name}'";
            return work.Kind == WorkKind.Run
                ? serializer.Write(live.Map(new Upstream(run, work, serializer, catalog, live.Reads, values)), live.Code.Input, subject)
                : values[0] ?? throw new InvalidDataException($"{subject} is not stored.");
        }
        catch (Exception error)
        {
            var redaction = binder.Bind(run.Definition, work).Workflow!.RedactionOfGiven;
            var shown = RedactedException.InPlaceOf(error, text => redaction.Text(text, values));
            throw new MappingException(Outcome.Failed.Of(shown, error.MayRetry()) with { IsCatchable = false });
        }
    }

    /// <summary>The user's mapping threw, which fails the attempt.</summary>
    public sealed class MappingException(Outcome.Failed failure) : Exception(failure.Error)
    {
        public Outcome.Failed Failure => failure;
    }
}
