using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>CloudEvents 1.0 over HTTP. Whatever the mode, the payload is the whole event in its JSON format.</summary>
internal sealed class CloudEventsSender : ISender
{
    private const string Structured = "application/cloudevents";

    /// <summary>Whether the request says that it is one, in any mode.</summary>
    public static bool IsCloudEvent(Delivery delivery) => IsStructured(delivery) || BinaryCloudEvent.IsIn(delivery.Request);

    public bool IsGenuine(Delivery delivery, string secret) => Signatures.HasToken(delivery, secret);

    public Contents Read(Delivery delivery)
    {
        if (!IsStructured(delivery) && BinaryCloudEvent.IsIn(delivery.Request))
        {
            return ReadOne(BinaryCloudEvent.ToJson(delivery));
        }

        if (!IsStructured(delivery) || !delivery.Request.HasJsonContentType())
        {
            throw new BadHttpRequestException(
                $"Send a CloudEvent as {Structured}+json or {Structured}-batch+json, or in binary mode with the header ce-specversion.",
                StatusCodes.Status415UnsupportedMediaType);
        }

        var json = delivery.Json(spareDepth: 1);
        return json.ValueKind == JsonValueKind.Array ? new Contents.Batch(json, ReadOne) : ReadOne(json);
    }

    private static bool IsStructured(Delivery delivery) =>
        delivery.Request.ContentType?.StartsWith(Structured, StringComparison.OrdinalIgnoreCase) == true;

    private static Contents.Event ReadOne(JsonElement json) => json.RequiredText("specversion") is not "1.0" and var version
        ? throw new DelphiValidationException($"The event's 'specversion' is '{StorableText.Clean(version, 100)}'; it must be 1.0.")
        : new(json.RequiredText("type"), EventFields.IdWithin(json.RequiredText("source"), json.RequiredText("id")), json);
}
