using System.Text.Json;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Azure Event Grid. A subscription delivers arrays in Event Grid's own schema, or else CloudEvents.</summary>
internal sealed class EventGridSender : ISender
{
    public bool IsGenuine(Delivery delivery, string secret) => Signatures.HasToken(delivery, secret);

    public Contents Read(Delivery delivery)
    {
        if (CloudEventsSender.IsCloudEvent(delivery))
        {
            return new CloudEventsSender().Read(delivery);
        }

        var json = delivery.Json(spareDepth: 1);
        if (json.ValueKind != JsonValueKind.Array)
        {
            throw new DelphiValidationException("The body is no array of events. Deliver in the schema of Event Grid or of CloudEvents 1.0.");
        }

        // The header decides, since a topic's publishers can give their events any type.
        return delivery.Header("aeg-event-type").Equals("SubscriptionValidation", StringComparison.OrdinalIgnoreCase)
            ? new Contents.Validation(json.EnumerateArray().FirstOrDefault().Field("data").RequiredText("validationCode"))
            : new Contents.Batch(json, ReadOne);
    }

    private static Contents.Event ReadOne(JsonElement json) =>
        new(json.RequiredText("eventType"), EventFields.IdWithin(json.Text("topic") ?? "", json.RequiredText("id")), json);
}
