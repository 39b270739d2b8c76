using System.Globalization;
using Delphi.Model.Payloads;

namespace Delphi.Features.RemoteWorkers.AppSide;

/// <summary>A task's id names its lease, so any instance can act on it. The node and attempt are for the record once that lease is gone.</summary>
internal readonly record struct TaskId(Guid Run, int Work, long Lease, int Node, int Attempt)
{
    public static TaskId Parse(string? text) =>
        text?.Split('.') is [var run, var work, var lease, var node, var attempt]
        && Guid.TryParse(run, out var runId) && long.TryParse(lease, CultureInfo.InvariantCulture, out var token)
        && (Number(work), Number(node), Number(attempt)) is ({ } workId, { } nodeIndex, { } attemptNumber)
            ? new(runId, workId, token, nodeIndex, attemptNumber)
            : throw new DelphiValidationException($"'{StorableText.Clean(text ?? "null", 100)}' is not the id of a task.");

    public override string ToString() => FormattableString.Invariant($"{Run:N}.{Work}.{Lease}.{Node}.{Attempt}");

    private static int? Number(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;
}

/// <summary>The worker does not hold the task. It is not told whether the task ever existed.</summary>
internal sealed class TaskLostException() : Exception("This worker does not hold the task: its lease has ended, or it has already been reported.");
