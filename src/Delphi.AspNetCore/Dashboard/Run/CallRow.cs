using System.Globalization;
using Delphi.AspNetCore.Dashboard.Layout;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Dashboard.Run;

/// <summary>How a method's call appears in its run's timeline.</summary>
internal sealed class CallRow(CallDetails call, RunDetails run)
{
    public CallDetails Call => call;

    /// <summary>Stays the same when the call ends. Its name would not do, since a retry or a rollback repeats that.</summary>
    public string Id { get; } = Convert.ToHexStringLower(
        StorableText.Hash(string.Create(CultureInfo.InvariantCulture, $"{call.StartedAt.UtcTicks}/{call.Kind}/{call.Name}")), 0, 8);

    public bool IsRollback => call.Kind == "rollback";

    /// <summary>Whether it was made by the run that this one was forked from.</summary>
    public bool IsInherited => run.ForkedFromRunId is not null && call.StartedAt < run.CreatedAt;

    public string Kind => call.Kind == "human" ? "Question" : Display.Words(call.Kind);

    public string Status => call.Status switch
    {
        StepStatus.Completed when IsRollback => "Rolled back",
        StepStatus.Running when IsRollback => "Rolling back",
        StepStatus.Failed when IsRollback => "Rollback failed",
        StepStatus.Skipped => "Timed out",
        StepStatus.Queued when call.Error is not null => "Will retry",
        var status => Display.Words(status),
    };

    public string Tone => IsRollback && call.Status != StepStatus.Failed ? "warn" : Display.Tone(call.Status);

    // The legend has one colour for all waits, and keeps that of a question for rollbacks.
    public string BarTone => call.Status == StepStatus.WaitingHuman ? "wait" : Tone;

    public string Icon => call.Kind switch
    {
        "sleep" => "clock",
        "signal" => "events",
        "human" => "person",
        "child" => "workflows",
        "rollback" => "undone",
        _ => "play",
    };
}
