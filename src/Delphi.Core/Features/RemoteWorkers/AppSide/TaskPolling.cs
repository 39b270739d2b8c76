using System.Runtime.InteropServices;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Features.RemoteWorkers.AppSide;

/// <summary>Leases labelled steps to a remote worker. It holds no connection while it waits for one.</summary>
internal sealed class TaskPolling(TenantStore store, WorkerDetails worker, TaskInputs inputs, ILogger logger)
{
    private const int MaxBytesInReply = 16 * 1024 * 1024;

    // Some more rows are looked at than are wanted, since others may hold the first. With "needs = n" the index of whole
    // lanes would give this order too, and step over other workers' backlogs.
    private static readonly string Ready = $"""
        SELECT {RunRow.Columns}
        FROM unnest($2) n, LATERAL (
          SELECT run_id, lane, due_at FROM delphi.queue
          WHERE tenant = $1 AND needs BETWEEN n AND n AND lane BETWEEN {Lane.LabelledHigh:D} AND {Lane.LabelledLow:D} AND due_at <= delphi.now()
          ORDER BY needs, lane, due_at LIMIT $3 + 100) q
        JOIN delphi.runs r ON r.id = ANY (ARRAY[q.run_id])
        ORDER BY q.lane, q.due_at LIMIT $3 FOR UPDATE OF r SKIP LOCKED
        """;

    private const string MayPoll = "SELECT FROM delphi.workers WHERE id = $1 AND NOT revoked AND (stopped_poller = $2::uuid) IS NOT TRUE";

    private static readonly Backoff PollBackoff = Backoff.Exponential(TimeSpan.FromMilliseconds(50), 1.5, TimeSpan.FromSeconds(1));

    /// <summary>Cancelling ends the wait with an answer.</summary>
    public async Task<Polled> PollAsync(Poll poll, CancellationToken cancellation)
    {
        var (began, changed) = (store.Clock.GetTimestamp(), new WakeSignal(store.Clock));
        List<RemoteTask>? tasks = [];
        store.Committed += OnCommitted;
        try
        {
            var needs = await NeedsAsync(poll, cancellation);
            for (var tries = 1; !cancellation.IsCancellationRequested; tries = Math.Min(tries + 1, 100))
            {
                tasks = await store.TransactAsync(claim => ClaimAsync(claim, needs, poll), store.Database.ClientDeadline(cancellation));
                var left = TimeSpan.FromSeconds(poll.WaitSeconds) - store.Clock.GetElapsedTime(began);
                if (tasks is not [] || left <= TimeSpan.Zero)
                {
                    break;
                }

                var pause = PollBackoff.Before(tries, Random.Shared.NextDouble());
                await changed.WaitAsync(pause < left ? pause : left, cancellation);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // It was waiting for a connection.
        }
        finally
        {
            store.Committed -= OnCommitted;
        }

        return new(tasks ?? [], store.Settings.Lease.TotalSeconds);

        // Steps that become ready in this process are heard of at once; those of others are found by asking.
        void OnCommitted(RunTransaction transaction)
        {
            if (transaction.MakesWork
                && transaction.Runs.Any(run => run.Definition.HasLabels || run.State.Work.Exists(work => work.Call?.Spec.Labels is not null)))
            {
                changed.Set();
            }
        }
    }

    /// <summary>Identifies the steps, in every definition that the tenant's runs may have, that both the worker and this process can serve.</summary>
    private Task<HashSet<long>> NeedsAsync(Poll poll, CancellationToken cancellation) => store.Database.RepeatAsync(
        async connection =>
        {
            const string Sql = "SELECT id FROM delphi.definitions WHERE tenant = $1";
            HashSet<long> ids = [.. store.Settings.LiveDefinitions.Keys];
            await Statement.RunAsync(connection, [Statement.Query(Sql, [store.Tenant], row => ids.Add(row.GetInt64(0)))]);
            var (needs, known) = (new HashSet<long>(), poll.Steps?.ToHashSet());
            foreach (var id in ids)
            {
                try
                {
                    needs.UnionWith(NeedsIn(await store.Definitions.GetAsync(id, connection), known));
                }
                catch (Exception error) when (error.IsDataError())
                {
                    // A newer release wrote it, and its instances will serve it.
                }
            }

            return needs;
        },
        store.Database.ClientDeadline(cancellation));

    // A label that the code has gained since the run began is required too.
    private IEnumerable<long> NeedsIn(Definition definition, HashSet<KnownStep>? known) =>
        from node in definition.Nodes.Index()
        where node.Item.Labels is not null && known?.Contains(new(definition.Workflow, definition.Version, node.Item.Name)) != false
        from kind in (WorkKind[])[WorkKind.Run, WorkKind.Rollback]
        let live = inputs.NodeOf(definition, new() { Node = node.Index, Kind = kind })
        where live is not null && node.Item.Labels!.Concat(live.Spec.Labels ?? []).All(worker.Labels.Contains)
        select node.Item.Kind == NodeKind.RemoteStep
            ? QueueRow.NeedsOf(definition, node.Item.Name, kind == WorkKind.Rollback)
            : QueueRow.NeedsOf(definition, node.Index, kind == WorkKind.Rollback);

    /// <summary>Null if the worker has been revoked, or has stopped this poll.</summary>
    private async Task<List<RemoteTask>?> ClaimAsync(RunTransaction transaction, HashSet<long> needs, Poll poll)
    {
        var (mayPoll, rows) = (false, new List<RunRow>());
        await transaction.ReadAsync(
            Statement.Query(Ready, [store.Tenant, needs.ToArray(), poll.Max], row => rows.Add(RunRow.Read(row))),
            Statement.Query(MayPoll, [worker.WorkerId, poll.PollerId], _ => mayPoll = true));
        if (!mayPoll)
        {
            return null;
        }

        foreach (var row in rows.DistinctBy(row => row.Id))
        {
            await LoadLockedAsync(transaction, row);
        }

        await transaction.LockBudgetsAsync();
        var ready =
            from run in transaction.Runs
            from work in run.State.Work
            let row = QueueRow.Of(work, run.Definition, run.State)
            where row is { IsLabelled: true } && needs.Contains(row.Value.Needs)
            orderby row!.Value.Lane, row.Value.DueAt
            select (run, work);
        var (tasks, bytes) = (new List<RemoteTask>(), 0L);
        foreach (var (run, work) in ready.ToList().TakeWhile(_ => tasks.Count < poll.Max && bytes < MaxBytesInReply))
        {
            try
            {
                if (run.TryClaim(work, transaction.Stamp, new(worker.WorkerId, worker.Name)))
                {
                    tasks.Add(await inputs.DescribeAsync(transaction, run, work));
                    bytes += JsonMarshal.GetRawUtf8Value(tasks[^1].Input).Length;
                }
            }
            catch (TaskInputs.MappingException error)
            {
                run.Apply(new RunEvent.Reported(work.Id, work.Lease, error.Failure));
            }
        }

        return tasks;
    }

    // A run written by a newer release, or damaged, must not hold up the steps behind it.
    private async Task LoadLockedAsync(RunTransaction transaction, RunRow row)
    {
        try
        {
            await transaction.LoadLockedAsync(row);
        }
        catch (Exception error) when (error.IsDataError())
        {
            logger.RunUnreadable(error, row.Id);
            transaction.Write(QueueTable.Postpone(row.Id));
        }
    }
}
