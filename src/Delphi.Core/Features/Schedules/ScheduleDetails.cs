using System.Text.Json;
using Delphi.Features.Schedules;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;

namespace Delphi;

/// <summary>A schedule and its coming firings.</summary>
public sealed class ScheduleDetails
{
    private const int FiringsShown = 5;

    internal ScheduleDetails(ScheduleRow row, DateTime now, DelphiClient reader)
    {
        var spec = row.Spec;
        (Id, Workflow, Cron, Timezone, Missed, Overlap) = (spec.Id, spec.Workflow, spec.Cron, spec.Timezone, spec.Missed, spec.Overlap);

        // A host without the workflow cannot tell which fields are sensitive.
        var input = !reader.Redacts ? spec.Input
            : reader.Catalog.Latest.Any(known => known.Name == Workflow) ? reader.Catalog.RedactionOf(Workflow).Json(spec.Input)
            : $"\"{Redaction.Mask}\"";
        (Input, Paused, Declared) = (PayloadSerializer.Parse(input), row.Paused, row.DeclaredBy is not null);
        (LastFiredAt, LastRunId, LastError) = (row.LastFiredAt, row.LastRun, row.LastError);

        var after = spec.Missed == MissedFirings.FireAll || row.NextAt > now ? row.NextAt : now;
        NextRuns = row is { Paused: false, NextAt: { } next } && CronSchedule.TryParse(spec.Cron, spec.Timezone) is { } cron
            ? [.. cron.After(after!.Value).Prepend(next).Take(FiringsShown).Select(firing => new DateTimeOffset(firing))]
            : [];
    }

    /// <summary>The schedule's id.</summary>
    public string Id { get; }

    /// <summary>The workflow that it starts, in its highest version.</summary>
    public string Workflow { get; }

    /// <summary>The cron expression.</summary>
    public string Cron { get; }

    /// <summary>The zone that the expression is read in.</summary>
    public string Timezone { get; }

    /// <summary>Each run's input.</summary>
    public JsonElement Input { get; }

    /// <summary>What it does about missed firings.</summary>
    public MissedFirings Missed { get; }

    /// <summary>What it does when the previous run has not ended.</summary>
    public Overlap Overlap { get; }

    /// <summary>Whether it is paused.</summary>
    public bool Paused { get; }

    /// <summary>Whether it is declared on its workflow, and so can be changed only in code.</summary>
    public bool Declared { get; }

    /// <summary>The next five firings, in UTC; none while it is paused. The first is in the past if it is overdue.</summary>
    public IReadOnlyList<DateTimeOffset> NextRuns { get; }

    /// <summary>The firing that last started a run.</summary>
    public DateTimeOffset? LastFiredAt { get; }

    /// <summary>The run that it last started. All its runs have the tag <c>schedule:{id}</c>.</summary>
    public Guid? LastRunId { get; }

    /// <summary>Why the latest firing could not start a run, if it could not.</summary>
    public string? LastError { get; }
}
