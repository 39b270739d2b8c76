using System.Text.Json;
using Delphi.AspNetCore.Dashboard.Layout;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Dashboard.Lists;

/// <summary>What the forms on the lists do.</summary>
internal static class ListCommands
{
    public static void Map(PageRoutes pages)
    {
        pages.Post("/workflows", StartAsync);
        pages.Post("/schedules", ChangeScheduleAsync);
        pages.Post("/events/{id}/replay", async (request, _) =>
        {
            var receipt = await request.Client.ReplayEventAsync(request.Call.Id("event"), request.Aborted);
            return new(request.Link("/events", ("status", request.Query("status"))), receipt switch
            {
                { Error: { } error } => $"The event failed again. {error}",
                { Duplicate: true } => "The event had already been processed.",
                { Stale: true } => "The event was skipped, since its entity has had a later one.",
                _ => $"The event was replayed, and reached {Display.Count(receipt.RunIds.Count, "run")}.",
            });
        });
        pages.Post("/events/{id}/discard", async (request, _) =>
        {
            await request.Client.DiscardEventAsync(request.Call.Id("event"), request.Aborted);
            return new(request.Link("/events", ("status", request.Query("status"))), "The event is discarded.");
        });
        pages.Post("/actions/{id}/resolve", async (request, form) =>
        {
            var id = request.Call.Id("action");
            await (form.Required("outcome") switch
            {
                "done" => request.Client.ResolveActionAsDoneAsync(id, Unmasked(request, form.Json("result")), request.Aborted),
                "not-done" => request.Client.ResolveActionAsNotDoneAsync(id, request.Aborted),
                _ => throw new DelphiValidationException("The outcome must be done or not-done."),
            });
            return new(request.Link($"/actions/{id}"), "The action is resolved.");
        });
        pages.Post("/workers/{id}/revoke", async (request, _) =>
        {
            await request.Client.RevokeWorkerAsync(request.Call.Id("worker"), request.Aborted);
            return new(request.Link("/workers"), "The worker is revoked.");
        });
    }

    private static JsonElement Unmasked(PageRequest request, JsonElement sent)
    {
        request.Client.RefuseMasks(sent);
        return sent;
    }

    private static async Task<FormResult> StartAsync(PageRequest request, PostedForm form)
    {
        var name = form.Required("workflow");
        var input = new Forms.SchemaField(WorkflowNamed(request, name).InputSchema).Read(form);
        var options = new StartOptions
        {
            IdempotencyKey = form.Text("idempotencyKey"),
            Tags = form.Text("tags")?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
        };
        var run = await request.Client.StartAsync(name, input, options, request.Aborted);
        return new(request.Link($"/runs/{run.Id}"));
    }

    public static WorkflowDetails WorkflowNamed(PageRequest request, string name) =>
        request.Client.ListWorkflows().FirstOrDefault(workflow => workflow.Name == name)
        ?? throw new DelphiNotFoundException($"There is no workflow named '{StorableText.Clean(name, 200)}'.");

    private static async Task<FormResult> ChangeScheduleAsync(PageRequest request, PostedForm form)
    {
        var id = form.Required("schedule");
        var (change, done) = form.Required("change") switch
        {
            "pause" => (request.Client.PauseScheduleAsync(id, request.Aborted), "paused"),
            "resume" => (request.Client.ResumeScheduleAsync(id, request.Aborted), "resumed"),
            "remove" => (request.Client.RemoveScheduleAsync(id, request.Aborted), "removed"),
            _ => throw new DelphiValidationException("The change must be pause, resume or remove."),
        };
        await change;
        return new(request.Link("/schedules"), $"The schedule is {done}.");
    }
}
