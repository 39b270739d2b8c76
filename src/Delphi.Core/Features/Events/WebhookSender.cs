namespace Delphi;

/// <summary>How a webhook's requests prove their origin, and where they have their type and id.</summary>
public enum WebhookSender
{
    /// <summary>JSON with an HMAC-SHA256 of the body, in the headers that <see cref="WebhookOptions"/> names.</summary>
    Hmac,

    /// <summary>GitHub, with JSON or a form.</summary>
    GitHub,

    /// <summary>Stripe.</summary>
    Stripe,

    /// <summary>Standard Webhooks with a shared secret, also as Svix sends them.</summary>
    StandardWebhooks,

    /// <summary>CloudEvents 1.0 in structured, binary or batched mode, with the secret as an access token.</summary>
    CloudEvents,

    /// <summary>Azure Event Grid, in its own schema or that of CloudEvents, with the secret as an access token.</summary>
    EventGrid,
}
