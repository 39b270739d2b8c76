namespace Delphi;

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

        // Only whether a date exists is judged here, so this machine's clock will do.
        var parsed = CronSchedule.Parse(cron, options.Timezone);
        if (parsed.Next(DateTime.UtcNow) is null)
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
