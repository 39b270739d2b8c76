using System.Text.Json;
using Delphi.Features.Actions;
using Delphi.Features.Streams;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Features.RemoteWorkers.AppSide;

/// <summary>What a remote worker may do with the tasks that it holds. All of it is fenced by the task's lease.</summary>
internal sealed class LeasedTasks(TenantStore store, WorkerDetails worker, TaskInputs inputs, PayloadSerializer serializer, RateLimits limits)
{
    public async Task<Renewed> RenewAsync(Renewal renewal, CancellationToken cancellation)
    {
        var leases = renewal.TaskIds.Select(TaskId.Parse).Select(task => (task.Run, task.Work, task.Lease)).ToArray();
        SortedSet<int> lost = [];
        await store.Database.RunAsync(
            [QueueTable.RenewTenantsLeases(store.Tenant, leases, store.Settings.Lease, index => lost.Add(index))], cancellation);
        return new([.. lost.Select(index => renewal.TaskIds[index])]);
    }

    public Task<Accepted> ReportAsync(TaskId task, TaskResult result, CancellationToken cancellation) => HoldAsync(
        task,
        async (transaction, run, work) =>
        {
            await transaction.LockBudgetsAsync();
            var outcome = await OutcomeAsync(transaction, run, work, result);
            run.Apply(new RunEvent.Reported(work.Id, work.Lease, outcome, Uncounted(work, result.Tokens, result.Cost))).ThrowIfRefused();
            return new Accepted(GoOn: false);
        },
        cancellation);

    public Task<Accepted> StoreProgressAsync(TaskId task, TaskProgress progress, CancellationToken cancellation) => HoldAsync(
        task,
        async (transaction, run, work) => new Accepted(await Progress.StoreAsync(transaction, run, new(
            work.Id,
            work.Lease,
            Checked(progress.Value, "The progress"),
            Uncounted(work, progress.Tokens, progress.Cost),
            progress.Checkpoint is null ? null : Progress.KeyOf(run, work, progress.Checkpoint)))),
        cancellation);

    public Task<StoredProgress> LoadProgressAsync(TaskId task, ProgressQuery query, CancellationToken cancellation) => HoldAsync(
        task,
        async (transaction, run, work) =>
        {
            var json = query.State is { } name
                ? await transaction.ReadPayloadAsync(run, PayloadKey.Published(name)) is { } stored ? PublishedValue.Parse(stored).Json : null
                : await transaction.ReadPayloadAsync(run, Progress.KeyOf(run, work, query.Checkpoint));
            return json is null || (query is { Checkpoint: null, State: null } && !work.HasHeartbeat)
                ? new StoredProgress(Found: false, default)
                : new(Found: true, PayloadSerializer.Parse(json));
        },
        cancellation);

    public async Task<StreamAppended> AppendAsync(TaskId task, StreamAppend append, CancellationToken cancellation)
    {
        serializer.Limits.CheckName("The stream's name", append.Stream);
        string?[] values = !append.Close
            ? AppMark.Keep(append.Sent, append.Values, value => Checked(value, $"An item of the stream '{append.Stream}'"))
            : append.Values is [] ? new string?[1]
            : throw new DelphiValidationException("A request that closes a stream cannot also have values.");
        var write = new StreamWrite(task.Run, append.Stream, values, await LeaseHolders.FindAsync(store, task, worker.WorkerId, cancellation));
        write = append.WriteId is { } id ? write with { Id = id, RepeatsFrom = append.From } : write;
        return new(await TenantStreams.Of(store).Appender.AppendAsync(write, cancellation) ?? throw new TaskLostException());
    }

    public async Task<ActionPermit> BeginActionAsync(TaskId task, ActionRequest request, CancellationToken cancellation)
    {
        request.Check(store.Tenant, serializer.Limits);
        return await new ActionLedger(store, await HolderAsync(task, cancellation), limits).BeginAsync(request, cancellation);
    }

    public async Task<ActionEnded> EndActionAsync(TaskId task, ActionReport report, CancellationToken cancellation)
    {
        if (report.Status == ActionStatus.Running || report.Status == ActionStatus.Completed != (report.Result is not null))
        {
            throw new DelphiValidationException("An action ends as COMPLETED with a result, or as PENDING, REJECTED or UNKNOWN without one.");
        }

        Checked(serializer.Read<JsonElement>(report.Result ?? "null", "The action's result"), "The action's result");
        var (holder, error) = await PastHolderAsync(task, report.Error, cancellation);
        var cleaned = report with { Error = error is null ? null : StorableText.Clean(error, Outcome.Failed.MaxErrorLength) };
        return await new ActionLedger(store, holder, limits).EndAsync(cleaned);
    }

    private static Usage Uncounted(Work work, long tokens, decimal cost)
    {
        var total = Usage.Reported(tokens, cost);
        return Usage.Reported(Math.Max(total.Tokens - work.Counted.Tokens, 0), Math.Max(total.Cost - work.Counted.Cost, 0));
    }

    private static async Task<LockedRun> LockAsync(RunTransaction transaction, TaskId task) =>
        await transaction.TryLockAsync(task.Run) ?? throw new TaskLostException();

    private async Task<Outcome> OutcomeAsync(RunTransaction transaction, LockedRun run, Work work, TaskResult result)
    {
        var redact = (result.Error ?? result.StackTrace) is null ? text => text : await inputs.RedactorAsync(transaction, run, work);
        var error = StorableText.Clean(redact(result.Error ?? "The worker gave no reason."), Outcome.Failed.MaxErrorLength);
        switch (result.Outcome)
        {
            case TaskOutcome.Failed:
                var trace = result.StackTrace is null ? null : StorableText.Clean(redact(result.StackTrace), Outcome.Failed.MaxTraceLength);
                var types = result.ErrorTypes?.Select(type => StorableText.Clean(type ?? "", 500)).ToArray();
                return new Outcome.Failed(error, result.Retry, trace) { Types = types, IsCatchable = result.Catchable ?? true };
            case TaskOutcome.Released:
                return new Outcome.Released();
            case TaskOutcome.Deferred:
                return new Outcome.Deferred(result.DelaySeconds is { } delay ? TimeSpan.FromSeconds(delay) : null, error);
            case var _ when work.Kind == WorkKind.Rollback:
                return new Outcome.Completed("null") { Stores = StoresOf(result) };
        }

        // An output that the next step could not read is refused while its sender can still say why.
        var node = run.Transition.NodeOf(work);
        var subject = $"The output of '{work.NameIn(run.Definition)}'";
        var output = Checked(result.Output, subject);
        serializer.ReadOwn(output, inputs.NodeOf(run.Definition, work)?.Code.Output ?? typeof(JsonElement), subject);
        var input = node.HasRollback ? await transaction.ReadPayloadAsync(run, TaskInputs.KeyOf(work)) : null;
        return new Outcome.Completed(output, input) { Stores = StoresOf(result) };
    }

    private Dictionary<PayloadKey, string>? StoresOf(TaskResult result) => StepStores.Of(
        result.State?.Select(each => new PublishedValue(each.Key, new State<JsonElement>(each.Key).Write(each.Value, serializer))),
        result.Attributes?.Select(each => RunAttribute.Checked(each.Key, each.Value, serializer.Limits)));

    private string Checked(JsonElement value, string subject) => serializer.Write(value, typeof(JsonElement), subject);

    private Task<LeaseHolder> HolderAsync(TaskId task, CancellationToken cancellation) =>
        HoldAsync(task, (_, run, work) => Task.FromResult(LeaseHolder.Of(run, work)), cancellation);

    // What is known of a call is worth recording even after the lease is lost. History shows that there was such a lease.
    private Task<(LeaseHolder, string? Shown)> PastHolderAsync(TaskId task, string? error, CancellationToken cancellation) => store.TransactAsync(
        async transaction =>
        {
            var (run, wasLeased) = (await LockAsync(transaction, task), false);
            const string Sql = "SELECT FROM delphi.history WHERE run_id = $1 AND stamp = $2 LIMIT 1";
            await transaction.ReadAsync(Statement.Query(Sql, [task.Run, task.Lease], _ => wasLeased = true));
            var shown = error is null ? null : (await inputs.RedactorAsync(transaction, run, run.Transition.Find(task.Work)))(error);
            var call = Leases.Held(run.Transition, task.Work, task.Lease)?.Call?.Key;
            return wasLeased && (call ?? run.Definition.Nodes.ElementAtOrDefault(task.Node)?.Name) is { } step
                ? (new LeaseHolder(task.Run, task.Work, task.Lease, step, task.Attempt, run.TraceId), shown)
                : throw new TaskLostException();
        },
        store.Database.ClientDeadline(cancellation));

    private Task<T> HoldAsync<T>(TaskId task, Func<RunTransaction, LockedRun, Work, Task<T>> act, CancellationToken cancellation) =>
        store.TransactAsync(
            async transaction => await LockAsync(transaction, task) is var run
                && Leases.Held(run.Transition, task.Work, task.Lease) is { } work && work.Worker == worker.WorkerId
                    ? await act(transaction, run, work)
                    : throw new TaskLostException(),
            store.Database.ClientDeadline(cancellation));
}
