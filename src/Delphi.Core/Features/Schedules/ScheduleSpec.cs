using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;

namespace Delphi.Features.Schedules;

/// <summary>What a schedule is to do, checked and ready to store.</summary>
internal sealed record ScheduleSpec(string Id, string Workflow, string Cron, string Timezone, string Input, MissedFirings Missed, Overlap Overlap)
{
    /// <summary>Checks all but the input's meaning, which is left to the caller since parts of it may have to come from a stored schedule.</summary>
    /// <exception cref="DelphiValidationException">Something is wrong, so that the schedule could never start a run.</exception>
    public static ScheduleSpec Create(
        string id, LiveWorkflow workflow, string cron, object? input, Type inputType, ScheduleOptions options, PayloadSerializer serializer)
    {
        serializer.Limits.CheckName("The schedule's id", id);
        cron = string.Join(' ', (cron ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        serializer.Limits.CheckKey("The cron expression", cron);
        serializer.Limits.CheckKey("The time zone", options.Timezone);

        // Only whether a date exists is judged here, and an expression names no year, so any start will do.
        var parsed = CronSchedule.Parse(cron, options.Timezone);
        if (parsed.Next(new DateTime(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc)) is null)
        {
            throw CronSchedule.Invalid(cron, "It names a date that never comes.");
        }

        if (!Enum.IsDefined(options.Missed) || !Enum.IsDefined(options.Overlap))
        {
            throw new DelphiValidationException("The policy for missed firings or for overlap does not exist.");
        }

        var json = serializer.Write(input, inputType, workflow.InputSubject);
        return new(id, workflow.Name, cron, parsed.Timezone, json, options.Missed, options.Overlap);
    }
}
