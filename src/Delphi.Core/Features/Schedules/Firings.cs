using Delphi.Authoring.Workflows;
using Delphi.Model.Errors;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Store.Runs;

namespace Delphi.Features.Schedules;

/// <summary>Starts a locked schedule's runs, and works out its next firing.</summary>
internal sealed class Firings(WorkflowCatalog catalog)
{
    private const int MaxInTransaction = 100;

    private static readonly TimeSpan MissedAfter = TimeSpan.FromMinutes(5);

    /// <summary>Creates or edits a schedule. Its timing starts over only if that is what was edited.</summary>
    public async Task<ScheduleRow> SetAsync(RunTransaction transaction, ScheduleRow? stored, ScheduleSpec spec, bool runOnInit)
    {
        // Another release may have retired it for a moment, just as it came due.
        var isRecent = stored is { Retired: false } || transaction.Now - stored?.NextAt <= MissedAfter;
        var keepsTiming = isRecent && (stored!.Spec.Cron, stored.Spec.Timezone) == (spec.Cron, spec.Timezone);
        var row = (stored ?? new(spec)) with
        {
            Spec = spec,
            Retired = false,
            NextAt = keepsTiming ? stored!.NextAt : CronSchedule.Parse(spec.Cron, spec.Timezone).Next(transaction.Now),
        };
        return stored is null && runOnInit ? await FireAsync(transaction, row, transaction.Now) : row;
    }

    public async Task<ScheduleRow> FireDueAsync(RunTransaction transaction, ScheduleRow row, CronSchedule cron)
    {
        var (first, now) = (row.NextAt!.Value, transaction.Now);
        var latest = cron.Latest(first, now);
        DateTime[] firings = row.Spec.Missed switch
        {
            MissedFirings.FireAll => [.. cron.After(first).Prepend(first).TakeWhile(firing => firing <= now).Take(MaxInTransaction)],
            MissedFirings.Skip when now - latest > MissedAfter => [],
            _ => [latest],
        };
        foreach (var firing in firings)
        {
            row = await FireAsync(transaction, row, firing);
        }

        return row with { NextAt = cron.Next(row.Spec.Missed == MissedFirings.FireAll ? firings[^1] : now) };
    }

    // One that is not found has been purged, so it had ended.
    private static async Task<LockedRun?> LockPreviousAsync(RunTransaction transaction, ScheduleRow row) =>
        row.LastRun is not { } id ? null : transaction.Runs.FirstOrDefault(run => run.Id == id) ?? await transaction.TryLockAsync(id);

    private async Task<ScheduleRow> FireAsync(RunTransaction transaction, ScheduleRow row, DateTime firing)
    {
        NewRun run;
        try
        {
            run = RunFactory.Create(catalog.Get(row.Spec.Workflow), row.Spec.Input);
        }
        catch (Exception error)
        {
            // The workflow has changed since the input was checked, or its validator threw. Other schedules must go on.
            var shown = RedactedException.InPlaceOf(error, text => catalog.RedactionOf(row.Spec.Workflow).Text(text, [row.Spec.Input]));
            return row with { LastError = Outcome.Failed.Of(shown, retry: false).Error };
        }

        if (row.Spec.Overlap != Overlap.Allow && await LockPreviousAsync(transaction, row) is { State.Phase: not RunPhase.Ended } previous)
        {
            if (row.Spec.Overlap == Overlap.Skip)
            {
                return row;
            }

            previous.Apply(new RunEvent.Cancelled(Rollback: false, $"The schedule '{row.Spec.Id}' fired again.", Actor: null));
        }

        transaction.Start(run with { ScheduledFor = firing, Tags = [$"schedule:{row.Spec.Id}"] });
        return row with { LastFiredAt = firing, LastRun = run.Id, LastError = null };
    }
}
