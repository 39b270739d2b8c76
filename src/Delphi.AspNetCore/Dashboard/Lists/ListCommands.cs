using System.Text.Json;

namespace Delphi.Dashboard.Lists;

/// <summary>What the forms on the lists do.</summary>
internal static class ListCommands
{
    public static void Map(PageRoutes pages)
    {
        pages.Post("/runs/retry", async (visit, form) =>
        {
            var runs = await ChooseAsync(visit, form, [RunStatus.Failed, RunStatus.Cancelled]);
            return Report(visit, "Retried", await visit.Client.RetryRunsAsync(runs, visit.Aborted));
        });
        pages.Post("/runs/cancel", async (visit, form) =>
        {
            var runs = await ChooseAsync(visit, form, RunCriteria.NotEnded);
            return Report(visit, "Cancelled", await visit.Client.CancelRunsAsync(runs, form.Has("rollback"), form.Text("reason"), visit.Aborted));
        });
        pages.Post("/workflows", StartAsync);
        pages.Post("/schedules", ChangeScheduleAsync);
        pages.Post("/events/{id}/replay", async (visit, _) =>
        {
            var receipt = await visit.Client.ReplayEventAsync(visit.Call.Id("event"), visit.Aborted);
            return new(visit.Link("/events", ("status", visit.Query("status"))), receipt switch
            {
                { Error: { } error } => $"The event failed again. {error}",
                { Duplicate: true } => "The event had already been processed.",
                { Stale: true } => "The event was skipped, since its entity has had a later one.",
                _ => $"The event was replayed, and reached {Show.Count(receipt.RunIds.Count, "run")}.",
            });
        });
        pages.Post("/events/{id}/discard", async (visit, _) =>
        {
            await visit.Client.DiscardEventAsync(visit.Call.Id("event"), visit.Aborted);
            return new(visit.Link("/events", ("status", visit.Query("status"))), "The event is discarded.");
        });
        pages.Post("/actions/{id}/resolve", async (visit, form) =>
        {
            var id = visit.Call.Id("action");
            await (form.Required("outcome") switch
            {
                "done" => visit.Client.ResolveActionAsDoneAsync(id, Unmasked(visit, form.Json("result")), visit.Aborted),
                "not-done" => visit.Client.ResolveActionAsNotDoneAsync(id, visit.Aborted),
                _ => throw new DelphiValidationException("The outcome must be done or not-done."),
            });
            return new(visit.Link($"/actions/{id}"), "The action is resolved.");
        });
        pages.Post("/workers/{id}/revoke", async (visit, _) =>
        {
            await visit.Client.RevokeWorkerAsync(visit.Call.Id("worker"), visit.Aborted);
            return new(visit.Link("/workers"), "The worker is revoked.");
        });
    }

    private static JsonElement Unmasked(Visit visit, JsonElement sent)
    {
        visit.Client.RefuseMasks(sent);
        return sent;
    }

    private static async Task<Guid[]> ChooseAsync(Visit visit, PostedForm form, RunStatus[] eligible)
    {
        if (form.Text("scope") != "matching")
        {
            return form.Ids("run") is [_, ..] chosen ? chosen : throw new DelphiValidationException("No run is selected.");
        }

        // An empty list of statuses would match every run.
        var filter = RunCriteria.Read(visit);
        RunStatus[] statuses = [.. eligible.Intersect(filter.Statuses ?? eligible)];
        var runs = statuses.Length == 0
            ? []
            : (await visit.Client.ListRunsAsync(filter with { Statuses = statuses }, cursor: null, BulkOperations.Most, visit.Aborted)).Items;
        return runs.Count > 0 ? [.. runs.Select(run => run.RunId)] : throw new DelphiConflictException("None of the matching runs allows this.");
    }

    private static Done Report(Visit visit, string did, BulkResult result) => new(
        RunCriteria.Link(visit, "/runs"),
        $"{did} {Show.Count(result.Done.Count, "run")}." + (result.Refused.Count == 0
            ? ""
            : $" {Show.Count(result.Refused.Count, "run")} refused: {result.Refused.Values.First()}"));

    private static async Task<Done> StartAsync(Visit visit, PostedForm form)
    {
        var name = form.Required("workflow");
        var input = new Forms.SchemaField(WorkflowNamed(visit, name).InputSchema).Read(form);
        var options = new StartOptions
        {
            IdempotencyKey = form.Text("idempotencyKey"),
            Tags = form.Text("tags")?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
        };
        var run = await visit.Client.StartAsync(name, input, options, visit.Aborted);
        return new(visit.Link($"/runs/{run.Id}"));
    }

    public static WorkflowDetails WorkflowNamed(Visit visit, string name) =>
        visit.Client.ListWorkflows().FirstOrDefault(workflow => workflow.Name == name)
        ?? throw new DelphiNotFoundException($"There is no workflow named '{StorableText.Clean(name, 200)}'.");

    private static async Task<Done> ChangeScheduleAsync(Visit visit, PostedForm form)
    {
        var id = form.Required("schedule");
        var (change, done) = form.Required("change") switch
        {
            "pause" => (visit.Client.PauseScheduleAsync(id, visit.Aborted), "paused"),
            "resume" => (visit.Client.ResumeScheduleAsync(id, visit.Aborted), "resumed"),
            "remove" => (visit.Client.RemoveScheduleAsync(id, visit.Aborted), "removed"),
            _ => throw new DelphiValidationException("The change must be pause, resume or remove."),
        };
        await change;
        return new(visit.Link("/schedules"), $"The schedule is {done}.");
    }
}
