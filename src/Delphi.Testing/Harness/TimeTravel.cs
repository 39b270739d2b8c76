using Delphi.Client;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Runtime.Maintenance;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Timing;

namespace Delphi.Testing.Harness;

/// <summary>Moves a tenant's clock from one due time to the next.</summary>
internal sealed class TimeTravel(Tenant tenant, MovableClock clock, IEnumerable<IMaintenanceTask> tasks)
{
    private static readonly TimeSpan LongestStep = TimeSpan.FromMinutes(1);

    public async Task AdvanceAsync(TimeSpan remaining, CancellationToken cancellation)
    {
        while (await WhenIdleAsync(cancellation) is var untilNext && remaining > TimeSpan.Zero)
        {
            var hop = untilNext < remaining ? untilNext.Value : remaining;
            await clock.MoveAsync(tenant.Store.Database, hop, cancellation);
            remaining -= hop;
        }
    }

    /// <summary>Gives the time until something is next due.</summary>
    private async Task<TimeSpan?> WhenIdleAsync(CancellationToken cancellation)
    {
        var (began, committed) = (tenant.Store.Clock.GetTimestamp(), new WakeSignal(tenant.Store.Clock));
        tenant.Store.Committed += OnCommitted;
        try
        {
            while (tenant.Store.Clock.GetElapsedTime(began) < LongestStep)
            {
                foreach (var task in tasks)
                {
                    await task.RunAsync(tenant.Store, cancellation);
                }

                var (isBusy, untilNext) = await ReadNextDueAsync(cancellation);
                if (!isBusy && !(untilNext <= TimeSpan.Zero))
                {
                    return untilNext;
                }

                // The worker measures its own wait in real time, so it must be told that the clock has moved.
                tenant.Workers.TryWake(fullScan: true);
                await committed.WaitAsync(TimeSpan.FromMilliseconds(50), cancellation);
            }
        }
        finally
        {
            tenant.Store.Committed -= OnCommitted;
        }

        throw new TimeoutException($"Steps were still running after {LongestStep.TotalSeconds} s of real time. The clock moves only while none is.");

        void OnCommitted(RunTransaction transaction)
        {
            if (transaction.Runs.Count > 0)
            {
                committed.Set();
            }
        }
    }

    // Maintenance tasks are asked first: what one has just done is then in the queue by the time that is read.
    private Task<(bool IsBusy, TimeSpan? UntilNext)> ReadNextDueAsync(CancellationToken cancellation) => tenant.Store.Database.RepeatAsync(
        async connection =>
        {
            var (isBusy, next, now) = (false, (DateTime?)null, default(DateTime));
            await Statement.RunAsync(
                connection,
                [
                    .. tasks.Select(task => task.NextDue(tenant.Id, due => next = Instants.Earliest(next, due))).OfType<Statement>(),
                    Statement.Query(
                        """
                        SELECT coalesce(bool_or(lease <> 0), false), min(due_at), delphi.now() FROM delphi.queue
                        WHERE lane < $1 AND needs NOT IN (SELECT needs FROM delphi.missing_code)
                        """,
                        [(short)Lane.LabelledHigh],
                        row => (isBusy, next, now) =
                            (row.GetBoolean(0), Instants.Earliest(next, row.GetFieldValue<DateTime?>(1)), row.GetDateTime(2))),
                ],
                cancellation);
            return (isBusy, next - now);
        },
        tenant.Store.Database.ClientDeadline(cancellation));
}
