using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Runtime.Notifications;
using Delphi.Runtime.Workers;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Client.Starts;

/// <summary>Stores one tenant's new runs. Each call gives the id of the new run, or of the one that already has its idempotency key.</summary>
internal sealed class Starter
{
    // Below this many rows an insert's fewer round trips outweigh COPY's lower cost a row.
    private const int CopyFrom = 200;

    private readonly TenantStore _store;
    private readonly TenantWorkers _workers;
    private readonly PayloadSerializer _serializer;
    private readonly StartBuffer _buffer;
    private readonly CallerTransactions _callers;
    private readonly Batcher<(NewRun Run, Flush Flush), Guid?> _batcher;
    private readonly HeldKeys _heldKeys;

    public Starter(TenantStore store, TenantWorkers workers, PayloadSerializer serializer, StartBuffer buffer)
    {
        (_store, _workers, _serializer, _buffer) = (store, workers, serializer, buffer);
        _callers = new(store, () => workers.WakeOrAnnounce(fullScan: true));
        _batcher = new(WriteBatchAsync, start => start.Run.Input.Length) { MaxAtOnce = 2, BeforeBatch = workers.WaitForRoomAsync };
        _heldKeys = HeldKeys.Of(store);
    }

    public async Task<Guid> StartAsync(NewRun run, LiveWorkflow workflow, StartOptions? options, CancellationToken cancellation)
    {
        // Its hint is sent by a batch, which runs in no caller's context.
        OwnHints.Note(_store.Tenant);
        if (options?.Transaction is not null)
        {
            return (await StartManyAsync([run], workflow, options, cancellation))[0];
        }

        var flush = FlushFor([run], workflow, options);
        if (flush == Flush.Never && await _buffer.TryAddAsync(_store, run = run with { Id = RunIds.MarkedBuffered(run.Id) }, cancellation))
        {
            return run.Id;
        }

        // A key that is known to be held would only slow the batch down.
        for (var isHeld = run.IdempotencyKey is { } key && _heldKeys.IsAwaited(key); ; isHeld = false)
        {
            if (isHeld || await _batcher.SubmitAsync((run, flush), cancellation) is not { } owner)
            {
                await _heldKeys.WaitAsync(run.IdempotencyKey!, cancellation);
            }
            else if (owner == run.Id || await IsRepeatOfAsync(owner, run, workflow, cancellation))
            {
                return owner;
            }
        }
    }

    /// <summary>Starts all of the runs in one transaction, or none.</summary>
    public Task<IReadOnlyList<Guid>> StartManyAsync(
        IReadOnlyList<NewRun> runs, LiveWorkflow workflow, StartOptions? options, CancellationToken cancellation)
    {
        OwnHints.Note(_store.Tenant);
        var flush = FlushFor(runs, workflow, options);
        return options?.Transaction is { } theirs
            ? _callers.JoinAsync(theirs, workflow.Definition, flush, StartAllAsync, cancellation)
            : _store.TransactAsync(StartAllAsync, _store.Database.ClientDeadline(cancellation), flush);

        async Task<IReadOnlyList<Guid>> StartAllAsync(RunTransaction transaction)
        {
            transaction.CopiesNewRuns = runs.Count >= CopyFrom;
            var owners = await StartKeys.StartAsync(transaction, runs);
            var repeats = runs.Zip(owners).Where(start => start.First.Id != start.Second).ToList();
            var firsts = transaction.Runs.ToDictionary(run => run.Id, run => (run.Id, run.Definition.Workflow, run.Input!));
            if (repeats.Count > 0)
            {
                await transaction.ReadAsync(StartKeys.ReadFirsts([.. repeats.Select(start => start.Second)], first => firsts[first.Id] = first));
            }

            foreach (var (repeat, owner) in repeats)
            {
                var first = firsts.TryGetValue(owner, out var found)
                    ? found
                    : throw new DelphiConflictException($"The run with the idempotency key '{repeat.IdempotencyKey}' is being purged. Try again.");
                StartKeys.EnsureSame(repeat, workflow, first, _serializer);
            }

            return owners;
        }
    }

    public ValueTask WaitUntilStoredAsync(Guid run, CancellationToken cancellation) => _buffer.WaitUntilStoredAsync(_store, run, cancellation);

    private static Flush FlushFor(IReadOnlyList<NewRun> runs, LiveWorkflow workflow, StartOptions? options) =>
        (options?.Durability ?? (workflow.Settings.Durability == Durability.Committed ? Durability.Committed : Durability.Inserted)) switch
        {
            _ when runs.Any(run => run.IdempotencyKey is not null) => Flush.Always,
            Durability.Committed => Flush.Always,

            // A buffer could change the order of starts, which says who passes a gate.
            Durability.Buffered when workflow.Settings.Gates is [] => Flush.Never,
            _ => Flush.ServerDefault,
        };

    private async Task<bool> IsRepeatOfAsync(Guid owner, NewRun run, LiveWorkflow workflow, CancellationToken cancellation)
    {
        (Guid, string, string)? found = null;
        await _store.Database.RunAsync([StartKeys.ReadFirsts([owner], first => found = first)], cancellation);
        if (found is { } first)
        {
            StartKeys.EnsureSame(run, workflow, first, _serializer);
            return true;
        }

        // A key commits with its run, so this one's run has been deleted and the key is free.
        await _store.Database.RunAsync([StartKeyTable.Free(_store.Tenant, run.IdempotencyKey!, owner)], cancellation);
        return false;
    }

    private async Task<IReadOnlyList<Guid?>> WriteBatchAsync(IReadOnlyList<(NewRun Run, Flush Flush)> starts)
    {
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            // The batch is as durable as its most demanding start. One that may meet a held key would slow other tenants down.
            var batch = new StartBatch([.. starts.Select(start => start.Run)], starts.Min(start => start.Flush), _workers.TakersFor(ended.Task))
            {
                GoesAlone = _heldKeys.IsAnyAwaited,
            };
            await _store.CommitAsync(batch, _store.Database.ClientDeadline(CancellationToken.None));
            batch.StartSteps();
            return batch.Owners;
        }
        finally
        {
            ended.SetResult();
        }
    }
}
