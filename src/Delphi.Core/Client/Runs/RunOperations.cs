using System.Globalization;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Waiting;
using Delphi.Runtime.Attempts;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Client.Runs;

/// <summary>The operations on a run that need more than handing an event to it.</summary>
internal sealed class RunOperations(TenantStore store, WorkflowCatalog catalog, PayloadSerializer serializer, MethodOperations methods)
{
    public async Task ApplyAsync(Guid id, RunEvent happened, CancellationToken cancellation) =>
        (await store.ApplyAsync(id, happened, store.Database.ClientDeadline(cancellation))).ThrowIfRefused();

    public Task RetryAsync(Guid id, string? actor, CancellationToken cancellation) =>
        TransactAsync(id, store.Database.ClientDeadline(cancellation), async (transaction, run) =>
        {
            (await RunRetries.ApplyAsync(transaction, run, actor)).ThrowIfRefused();
            return id;
        });

    /// <summary>Gives a warning if nothing will take the signal.</summary>
    public Task<string?> SignalAsync(Guid id, string name, string data, string? idempotencyKey, string? actor, CancellationToken cancellation) =>
        TransactAsync(id, store.Database.ClientDeadline(cancellation), async (transaction, run) =>
        {
            var received = run.State.SignalsReceived;
            await SignalAsync(transaction, run, name, data, idempotencyKey, actor);
            return WarningOf(run, name, isRepeat: run.State.SignalsReceived == received);
        });

    /// <summary>Gives the signal's number, under which a request's reply is stored. It is 0 for a repeat of what was not sent as a request.</summary>
    public async Task<int> SignalAsync(RunTransaction transaction, LockedRun run, string name, string data, string? idempotencyKey, string? actor)
    {
        // A process without the workflow cannot check the data; the step that takes the signal does.
        var workflow = catalog.Serving(run.Definition);
        if (workflow?.Signals.GetValueOrDefault(name) is { } type)
        {
            serializer.ReadSent(data, type, $"The signal '{name}'");
        }

        PayloadKey? key = idempotencyKey is null ? null : PayloadKey.SignalKey($"{name}/{idempotencyKey}");
        if (key is not null && await transaction.ReadPayloadAsync(run, key.Value) is { } earlier)
        {
            return earlier.Length > name.Length ? int.Parse(earlier.AsSpan(name.Length + 1), CultureInfo.InvariantCulture) : 0;
        }

        run.Apply(new RunEvent.Signalled(name, data, key, actor, IsRequest: workflow?.Replies.ContainsKey(name) != false)).ThrowIfRefused();
        return run.State.SignalsReceived;
    }

    /// <summary>Sends a request, and gives its number with that of the history's last entry.</summary>
    public Task<(int Number, int Sequence)> RequestAsync(
        Guid id, string name, string data, string? idempotencyKey, string? actor, CancellationToken cancellation) =>
        TransactAsync(id, store.Database.ClientDeadline(cancellation), async (transaction, run) =>
        {
            // Its sender would otherwise wait for a reply that cannot come.
            var isHandled = run.Definition.IsMethod || run.Definition.Handlers.Any(node => run.Definition.Nodes[node].Signals![0] == name);
            var replies = catalog.Serving(run.Definition)?.Replies;
            if (!isHandled || replies?.ContainsKey(name) == false)
            {
                var others = string.Join(", ", replies?.Keys.Where(other => other != name).Order(StringComparer.Ordinal).ToArray() ?? []);
                var offer = others is "" ? "Its workflow declares none." : $"It takes {others}.";
                throw new DelphiNotFoundException($"The run {id} takes no request '{name}'. {(replies is null ? "" : offer)}".TrimEnd());
            }

            return await SignalAsync(transaction, run, name, data, idempotencyKey, actor) is > 0 and var number
                ? (number, run.State.Sequence)
                : throw new DelphiConflictException("The idempotency key was used for a signal of that name, which has no reply.");
        });

    public Task AnswerAsync(Guid id, string step, string answer, string? actor, CancellationToken cancellation) =>
        TransactAsync(id, store.Database.ClientDeadline(cancellation), (transaction, run) => AnswerAsync(transaction, run, step, answer, actor));

    public async Task<Guid> AnswerAsync(RunTransaction transaction, LockedRun run, string step, string answer, string? actor)
    {
        if (run.Definition.IsMethod)
        {
            await methods.AnswerAsync(transaction, run, step, answer, actor);
            return run.Id;
        }

        var node = Find(run, step);
        if (run.Definition.Nodes[node].Kind != NodeKind.Human)
        {
            throw new DelphiConflictException($"The step '{step}' does not ask a person anything.");
        }

        // An answer cannot be taken back, so it is never accepted unchecked.
        var type = catalog.Serving(run.Definition)?.Find(step) is { Spec.Kind: NodeKind.Human } live
            ? live.Code.Output
            : throw new DelphiConflictException(
                $"This process lacks the step '{step}' of '{run.Definition.Workflow}', so it cannot check the answer. Register the workflow.");
        serializer.ReadSent(answer, type, $"The answer to '{step}'");
        run.Apply(new RunEvent.Answered(node, answer, actor)).ThrowIfRefused();
        return run.Id;
    }

    public Task<Guid> ForkAsync(Guid id, string step, string? actor, CancellationToken cancellation) =>
        TransactAsync(id, store.Database.ClientDeadline(cancellation), async (transaction, source) =>
        {
            var node = source.Definition.IsMethod ? MethodState.Node : Find(source, step);
            if (!source.Definition.Nodes[node].IsInGraph)
            {
                throw new DelphiConflictException($"'{step}' is a callback or a signal handler. Fork from a step.");
            }

            NewRun? copy = null;
            const string Sql = $"SELECT input, tags::text, {AttributeTable.OfRun} FROM delphi.runs r WHERE id = $1";
            await transaction.ReadAsync(Statement.Query(Sql, [id], row =>
                copy = new(RunIds.Next(), source.Definition, row.GetString(0))
                {
                    Tags = RunTags.Parse(row.GetOrNull<string>(1)),
                    Attributes = AttributeTable.Parse(row.GetOrNull<string>(2))?.ToDictionary(each => each.Key, string? (each) => each.Value),
                    Priority = source.State.Priority,
                    Timeout = source.State.Timeout,
                    Permit = source.State.Permit,
                    Gates = source.State.GatesOfRerun,
                    ScheduledFor = source.State.ScheduledFor,
                    ForkedFrom = id,
                    Trace = source.TraceId,
                    Span = source.State.Span,
                    Budget = source.State.Budgets?[^1].Limits,
                }));

            if (source.Definition.IsMethod)
            {
                return await MethodOperations.ForkAsync(transaction, source, copy!, step, actor);
            }

            var fork = transaction.Create(copy!, new RunEvent.Forked(id, source.State, node, actor));
            short[] kept = [.. fork.State.Steps.Index().Where(s => s.Item == StepStatus.Completed).Select(s => (short)s.Index)];
            transaction.Write(RunTable.CopyOutputs(id, fork.Id, kept));
            return fork.Id;
        });

    private static int Find(LockedRun run, string step) =>
        run.Definition.IndexOf(step) ?? throw new DelphiNotFoundException($"The run {run.Id} has no step '{StorableText.Clean(step, 200)}'.");

    private string? WarningOf(LockedRun run, string signal, bool isRepeat)
    {
        var (definition, workflow) = (run.Definition, catalog.Serving(run.Definition));
        var known = definition.Nodes.SelectMany(node => node.Signals ?? []).Union(definition.IsMethod ? workflow?.Signals.Keys ?? [] : []).ToList();
        if (known.Contains(signal))
        {
            return isRepeat || definition.IsMethod || Signals.MayTake(definition, run.State, signal)
                ? null
                : $"The run's wait for the signal '{signal}' is over, or has an earlier one to take, so nothing will take this one.";
        }

        // Only its code says what a method waits for, and it may wait for a signal that it has not declared.
        var others = known is [] ? "" : $" It takes '{string.Join("', '", known.Order(StringComparer.Ordinal).Take(20))}'.";
        return !definition.IsMethod ? $"The workflow '{definition.Workflow}' neither waits for the signal '{signal}' nor handles it.{others}"
            : workflow is null || run.State.Work.Exists(work => work.Call?.Spec.Signals?.Contains(signal) == true)
                || run.Transition.History.Exists(entry => entry is { Type: "step_completed" } && entry.Detail == signal) ? null
            : $"The workflow '{definition.Workflow}' does not declare the signal '{signal}', which is kept in case it waits for it later.{others}";
    }

    private Task<T> TransactAsync<T>(Guid id, RetryDeadline deadline, Func<RunTransaction, LockedRun, Task<T>> operation) =>
        store.TransactAsync(async transaction => await operation(transaction, await transaction.LockAsync(id)), deadline);
}
