using System.Security.Cryptography;
using System.Text;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Signs the body alone, and uses the headers that the webhook's settings name.</summary>
internal sealed class HmacSender(WebhookOptions webhook) : ISender
{
    private const string Label = "sha256=";

    public static bool IsSigned(Delivery delivery, string header, string secret)
    {
        var signature = delivery.Header(header);
        signature = signature.StartsWith(Label, StringComparison.OrdinalIgnoreCase) ? signature[Label.Length..] : signature;
        return Signatures.AnyMatches([signature], Encoding.UTF8.GetBytes(secret), head: "", delivery.Body);
    }

    public bool IsGenuine(Delivery delivery, string secret) => IsSigned(delivery, webhook.SignatureHeader, secret);

    public Contents Read(Delivery delivery) => new Contents.Event(
        webhook.TypeHeader is null ? null : delivery.RequiredHeader(webhook.TypeHeader),
        webhook.IdHeader is null ? Convert.ToHexStringLower(SHA256.HashData(delivery.Body)) : delivery.RequiredHeader(webhook.IdHeader),
        delivery.Json());
}
