using System.Globalization;
using Delphi.AspNetCore.Dashboard.Layout;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.Monitoring.Lists;

namespace Delphi.AspNetCore.Dashboard.Lists;

/// <summary>Retries or cancels the ticked runs, or all that match.</summary>
/// <remarks>
/// A request takes one batch, and the page's script sends the next, since a host that scales to zero has nowhere else to keep the work.
/// It goes from the newest run to the oldest, so one that fails again meanwhile is not retried twice.
/// </remarks>
internal static class BulkCommands
{
    private const int BatchSize = 200;

    private static readonly Operation Retry = new("retry", "Retried", [RunStatus.Failed, RunStatus.Cancelled], (request, _, runs) =>
        request.Client.RetryRunsAsync(runs, request.Aborted));

    private static readonly Operation Cancel = new("cancel", "Cancelled", RunCriteria.NotEnded, (request, form, runs) => form.Has("force")
        ? request.Client.TerminateRunsAsync(runs, form.Has("rollback"), form.Text("reason"), request.Aborted)
        : request.Client.CancelRunsAsync(runs, form.Has("rollback"), form.Text("reason"), request.Aborted));

    public static void Map(PageRoutes pages)
    {
        foreach (var operation in new[] { Retry, Cancel })
        {
            pages.Post($"/runs/{operation.Name}", (request, form) => form.Text("scope") == "matching"
                ? ApplyToMatchingAsync(request, form, operation, RunCriteria.Link(request, "/runs"))
                : ApplyToSelectedAsync(request, form, operation));
            pages.Post($"/errors/{operation.Name}", (request, form) => request.Query("group") is null
                ? throw new DelphiValidationException("No error group is named.")
                : ApplyToMatchingAsync(request, form, operation, RunCriteria.Link(request, "/errors", group: null)));
        }
    }

    private static async Task<FormResult> ApplyToSelectedAsync(PageRequest request, PostedForm form, Operation operation)
    {
        var runs = form.Ids("run") is [_, ..] chosen ? chosen : throw new DelphiValidationException("No run is selected.");
        var tally = new Tally(runs.Length).With(await operation.ApplyAsync(request, form, runs));
        return new(RunCriteria.Link(request, "/runs"), tally.Words(operation));
    }

    private static async Task<FormResult> ApplyToMatchingAsync(PageRequest request, PostedForm form, Operation operation, string back)
    {
        var (filter, cursor) = (EligibleOf(RunCriteria.Read(request), operation), form.Text("cursor"));
        var tally = cursor is null ? new(filter is null ? 0 : await request.Client.CountRunsAsync(filter, request.Aborted)) : Tally.Read(form);
        if (filter is null || tally.Total == 0)
        {
            throw new DelphiConflictException("None of the matching runs allows this.");
        }

        if (form.Has("stop"))
        {
            return new(back, $"Stopped. {tally.Words(operation)}");
        }

        var page = await request.Client.ListRunsAsync(filter, cursor, BatchSize, request.Aborted);
        tally = tally.With(await operation.ApplyAsync(request, form, [.. page.Items.Select(run => run.RunId)]));
        return page.Next is null ? new(back, tally.Words(operation)) : new(back) { Progress = tally.ProgressAt(page.Next) };
    }

    // An empty list of statuses would match every run.
    private static RunFilter? EligibleOf(RunFilter filter, Operation operation) =>
        operation.Eligible.Intersect(filter.Statuses ?? (filter.ErrorGroup is null ? operation.Eligible : RunErrors.UsualStatuses)).ToArray()
            is [_, ..] statuses ? filter with { Statuses = statuses } : null;

    private sealed record Operation(
        string Name, string Did, RunStatus[] Eligible, Func<PageRequest, PostedForm, Guid[], Task<BulkResult>> ApplyAsync);

    /// <summary>What has been done so far. It goes back and forth with the form.</summary>
    private sealed record Tally(long Total, long Done = 0, long Refused = 0, string? Refusal = null)
    {
        public static Tally Read(PostedForm form)
        {
            return new(Number("total"), Number("done"), Number("refused"), form.Text("refusal"));

            long Number(string name) => long.TryParse(form.Required(name), NumberStyles.None, CultureInfo.InvariantCulture, out var number)
                ? number
                : throw new DelphiValidationException($"The field '{name}' is not a whole number.");
        }

        public Tally With(BulkResult batch) =>
            new(Total, Done + batch.Done.Count, Refused + batch.Refused.Count, Refusal ?? batch.Refused.Values.FirstOrDefault());

        public FormProgress ProgressAt(string cursor) =>
            new(Done + Refused, Math.Max(Total, Done + Refused), new { cursor, Total, Done, Refused, Refusal = Refusal ?? "" });

        public string Words(Operation operation) =>
            $"{operation.Did} {Display.Count(Done, "run")}." + (Refused == 0 ? "" : $" {Display.Count(Refused, "run")} refused: {Refusal}");
    }
}
