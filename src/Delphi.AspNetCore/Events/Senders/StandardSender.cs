using Delphi.Features.Events;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Standard Webhooks: signs the id, the time and the body, once with each secret that is in force: <c>v1,… v1,…</c>.</summary>
internal sealed class StandardSender : ISender
{
    public bool IsGenuine(Delivery delivery, string secret) =>
        Header(delivery, "id") is [_, ..] id && SignedAt(delivery) is { } time && Signatures.AnyMatches(
            Signatures.Labelled(Header(delivery, "signature"), ' ', "v1,"), WebhookSecrets.StandardKeyOf(secret), $"{id}.{time}.", delivery.Body);

    public long? SignedAt(Delivery delivery) => Signatures.Seconds(Header(delivery, "timestamp"));

    // The standard only recommends a type.
    public Contents Read(Delivery delivery)
    {
        var json = delivery.Json();
        return new Contents.Event(json.Text("type"), Header(delivery, "id"), json);
    }

    // Svix sends the same under its own name.
    private static string Header(Delivery delivery, string name) =>
        delivery.Header($"webhook-{name}") is [_, ..] value ? value : delivery.Header($"svix-{name}");
}
