using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Events.Senders;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Events;

/// <summary>Turns the requests of outside senders into events, and answers their handshakes.</summary>
internal static class WebhookRoutes
{
    private const string Webhook = ApiRoutes.Tenant + "/webhooks/{name}";

    public static void Map(ApiRoutes api)
    {
        var gate = new WebhookGate(api.Services.Settings(), api.Clock);
        api.Map(HttpMethods.Post, Webhook, AccessLevel.Signature, call => TakeAsync(call, gate))
            .Does("SendWebhook", "Take a signed webhook as an event").Takes<JsonElement>().Gives<EventReceipt>();
        api.Map(HttpMethods.Options, Webhook, AccessLevel.Signature, call => ConsentAsync(call, gate))
            .Does("ValidateWebhook", "Agree to deliveries of CloudEvents").Header("WebHook-Request-Origin").Gives<Consent>();
    }

    private static async Task TakeAsync(ApiCall call, WebhookGate gate)
    {
        var (webhook, sender, delivery) = await gate.AdmitAsync(call);
        await (sender.Read(delivery) switch
        {
            Contents.Validation validation => call.ReplyAsync(new Validated(validation.Code)),
            Contents.Batch batch => call.ReplyAsync(new Receipts(await PublishAsync(call, webhook, batch))),
            var one => call.ReplyAsync(await PublishAsync(call, webhook, (Contents.Event)one)),
        });
    }

    // The handshake needs the secret too, or anybody could have a service of theirs flood this address.
    private static async Task ConsentAsync(ApiCall call, WebhookGate gate)
    {
        var (webhook, _, delivery) = await gate.AdmitAsync(call);
        var headers = call.Context.Response.Headers;
        headers.Allow = HttpMethods.Post;
        if (webhook.Sender is not (WebhookSender.CloudEvents or WebhookSender.EventGrid))
        {
            throw new BadHttpRequestException($"The sender {webhook.Sender} has no handshake.", StatusCodes.Status405MethodNotAllowed);
        }

        var origin = delivery.RequiredHeader("WebHook-Request-Origin");
        if (origin is "" || origin.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw new DelphiValidationException("The header WebHook-Request-Origin must be the sender's DNS name.");
        }

        (headers["WebHook-Allowed-Origin"], headers["WebHook-Allowed-Rate"]) = (origin, "*");
        await call.ReplyAsync(new Consent(origin));
    }

    // Event Grid drops what gets a 400, so an event that a trigger cannot read is kept as a failed one. Hmac's callers count on the refusal.
    private static Task<EventReceipt> PublishAsync(ApiCall call, WebhookOptions webhook, Contents.Event sent)
    {
        var name = call.Route("name");
        var type = sent.Type is null ? name : $"{name}.{sent.Type}";
        return EventOperations.StoreAsync(
            call.Client.As($"webhook {name}"),
            new EventType<JsonElement>(type),
            sent.Payload,
            new() { IdempotencyKey = $"webhook/{type}/{sent.Id}" },
            keepsUnreadable: webhook.Sender != WebhookSender.Hmac,
            call.Aborted);
    }

    // An outage fails the whole request. The sender then repeats it, and what was stored counts as duplicates.
    private static async Task<List<EventReceipt>> PublishAsync(ApiCall call, WebhookOptions webhook, Contents.Batch batch)
    {
        List<EventReceipt> receipts = [];
        List<string> refusals = [];
        DelphiConflictException? conflict = null;
        foreach (var (index, item) in batch.Items.EnumerateArray().Index())
        {
            try
            {
                receipts.Add(await PublishAsync(call, webhook, batch.Read(item)));
            }
            catch (DelphiException error) when (error is DelphiValidationException or DelphiLimitException)
            {
                refusals.Add($"$[{index}]: {error.Message}");
            }
            catch (DelphiConflictException error)
            {
                conflict ??= error;
            }
        }

        // A conflict, such as a suspended tenant, may pass, and senders try again after its 409.
        return conflict is not null ? throw conflict
            : refusals is [] ? receipts
            : throw new DelphiValidationException(
                $"Of the batch's events, {receipts.Count} are stored and {refusals.Count} refused. {string.Join(' ', refusals.Take(20))}");
    }

    private sealed record Validated(string ValidationResponse);

    private sealed record Receipts(List<EventReceipt> Items);

    private sealed record Consent(string AllowedOrigin);
}
