using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Events;

internal static class EventRoutes
{
    private const string Events = ApiRoutes.Tenant + "/events";

    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Post, Events, AccessLevel.Operate, PublishAsync)
            .Does("PublishEvent", "Publish an event").Takes<NewEvent>().Header("Idempotency-Key").Gives<EventReceipt>();
        api.Map(HttpMethods.Get, Events, AccessLevel.Read, async call =>
        {
            var query = call.Query();
            await call.ReplyAsync(await call.Client.ListEventsAsync(
                query.Choice<EventStatus>("status"), query.Cursor(), query.PageSize(), call.Aborted));
        }).Does("ListEvents", "List events").Query<EventStatus>("status").Paged().Gives<Page<EventDetails>>();
        api.Map(HttpMethods.Get, Events + "/{id}", AccessLevel.Read, async call =>
            await call.ReplyAsync(await call.Client.GetEventAsync(call.Id("event"), call.Aborted)))
            .Does("GetEvent", "Read an event").Gives<EventDetails>();
        api.Map(HttpMethods.Post, Events + "/{id}/replay", AccessLevel.Operate, async call =>
            await call.ReplyAsync(await call.Client.ReplayEventAsync(call.Id("event"), call.Aborted)))
            .Does("ReplayEvent", "Replay an event").Gives<EventReceipt>();
        api.Map(HttpMethods.Delete, Events + "/{id}", AccessLevel.Operate, call => call.Client.DiscardEventAsync(call.Id("event"), call.Aborted))
            .Does("DiscardEvent", "Discard a failing or dead event").GivesNothing();
    }

    private static async Task PublishAsync(ApiCall call)
    {
        var sent = await call.ReadAsync<NewEvent>();
        var options = new PublishOptions
        {
            IdempotencyKey = (sent.IdempotencyKey, call.Header("Idempotency-Key")) switch
            {
                ({ } inBody, { } inHeader) when inBody != inHeader =>
                    throw new DelphiValidationException("The body and the header Idempotency-Key give different keys."),
                var (inBody, inHeader) => inBody ?? inHeader,
            },
            EntityKey = sent.EntityKey,
            Sequence = sent.Sequence,
        };
        call.Client.RefuseMasks(sent.Payload);
        await call.ReplyAsync(await call.Client.PublishAsync(sent.Type, sent.Payload, options, call.Aborted));
    }

    private sealed record NewEvent(
        string Type, JsonElement Payload = default, string? IdempotencyKey = null, string? EntityKey = null, long? Sequence = null);
}
