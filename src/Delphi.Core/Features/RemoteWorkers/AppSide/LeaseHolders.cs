using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Features.RemoteWorkers.AppSide;

/// <summary>
/// Finds whom a task was leased to, without the run's lock. That never changes, so it is remembered; whether the lease is still held
/// is for each write to check.
/// </summary>
internal static class LeaseHolders
{
    private const int MaxRemembered = 10_000;

    private static readonly ConditionalWeakTable<TenantStore, ConcurrentDictionary<(TaskId, Guid), LeaseHolder>> Known = [];

    /// <exception cref="TaskLostException">The worker does not hold the task.</exception>
    public static async ValueTask<LeaseHolder> FindAsync(TenantStore store, TaskId task, Guid worker, CancellationToken cancellation)
    {
        var known = Known.GetOrCreateValue(store);
        if (known.TryGetValue((task, worker), out var holder))
        {
            return holder;
        }

        if (known.Count >= MaxRemembered)
        {
            known.Clear();
        }

        return known[(task, worker)] = await ReadAsync(store, task, worker, cancellation) ?? throw new TaskLostException();
    }

    private static Task<LeaseHolder?> ReadAsync(TenantStore store, TaskId task, Guid worker, CancellationToken cancellation) =>
        store.Database.RepeatAsync(
            async connection =>
            {
                RunRow? found = null;
                const string Sql = $"SELECT {RunRow.Columns}, tenant FROM delphi.runs r WHERE id = $1";
                var read = Statement.Query(Sql, [task.Run], row => found = row.GetString(6) == store.Tenant ? RunRow.Read(row) : null);
                await Statement.RunAsync(connection, [read], cancellation);
                var work = found is null ? null : RunState.Parse(found.State).Work.Find(each => each.Id == task.Work);
                if (work is not { IsLeased: true } || work.Lease != task.Lease || work.Worker != worker)
                {
                    return null;
                }

                var step = work.NameIn(await store.Definitions.GetAsync(found!.Definition, connection));
                return new LeaseHolder(task.Run, work.Id, work.Lease, step, work.Attempt, found.Trace ?? task.Run);
            },
            store.Database.ClientDeadline(cancellation));
}
