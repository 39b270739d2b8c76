using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Dashboard.Forms;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.AspNetCore.Runs;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Dashboard.Run;

/// <summary>What the forms on a run's page do.</summary>
internal static class RunCommands
{
    public static void Map(PageRoutes pages, RequestSender requests)
    {
        MapChange("cancel", "The run is being cancelled.", (run, form, stop) => form.Has("force")
            ? run.TerminateAsync(form.Has("rollback"), form.Text("reason"), stop)
            : run.CancelAsync(form.Has("rollback"), form.Text("reason"), stop));
        MapChange("pause", "The run is paused.", (run, _, stop) => run.PauseAsync(stop));
        MapChange("resume", "The run is resumed.", (run, _, stop) => run.ResumeAsync(stop));
        MapChange("retry", "The run is being retried.", (run, _, stop) => run.RetryAsync(stop));
        pages.Post("/runs/{id}/signal", SignalAsync);
        pages.Post("/runs/{id}/answer", AnswerAsync);
        pages.Post("/runs/{id}/request", (request, form) => RequestAsync(request, form, requests));
        pages.Post("/runs/{id}/fork", async (request, form) =>
            new(request.Link($"/runs/{(await request.Call.Run.ForkAsync(form.Required("step"), request.Aborted)).Id}"), "This is the new run."));

        void MapChange(string name, string notice, Func<RunHandle, PostedForm, CancellationToken, Task> change) =>
            pages.Post("/runs/{id}/" + name, async (request, form) =>
            {
                await change(request.Call.Run, form, request.Aborted);
                return new(request.Link($"/runs/{request.Call.Run.Id}"), notice);
            });
    }

    private static async Task<FormResult> SignalAsync(PageRequest request, PostedForm form)
    {
        var signal = new Signal<JsonElement>(form.Required("name"));
        var receipt = await request.Call.Run.SendSignalAsync(signal, form.Json("data"), cancellationToken: request.Aborted);
        return new(request.Link($"/runs/{receipt.RunId}"), $"The signal was sent. {receipt.Warning}".TrimEnd());
    }

    // Sending the same form again, as after a timeout, makes no second request. Correcting its data does.
    private static async Task<FormResult> RequestAsync(PageRequest request, PostedForm form, RequestSender requests)
    {
        var (name, data) = (form.Required("name"), form.Json("data"));
        var key = Convert.ToHexStringLower(StorableText.Hash(form.Required("nonce") + data.GetRawText()));
        var reply = await requests.SendAsync(
            request.Call, (name, data, key), RequestSender.DefaultWait, () => request.AdmitAsync(AccessLevel.Operate));
        return new(request.Link($"/runs/{request.Call.Run.Id}"), $"The run replied: {reply.GetRawText()}");
    }

    private static async Task<FormResult> AnswerAsync(PageRequest request, PostedForm form)
    {
        var (run, step) = (request.Call.Run, form.Required("step"));
        var schema = (await run.GetAsync(request.Aborted)).Steps.FirstOrDefault(asking => asking.Name == step)?.AnswerSchema
            ?? throw new DelphiConflictException($"The step '{StorableText.Clean(step, 200)}' is not waiting for an answer any more.");
        await run.AnswerAsync(step, new SchemaField(schema).Read(form), request.Aborted);
        return new(request.Link(form.Has("inbox") ? "/inbox" : $"/runs/{run.Id}"), "Your answer is recorded.");
    }
}
